"""Released names keep working through the one table of moves."""

import warnings
from importlib import import_module

import pytest
from django.conf import settings
from django.contrib.auth import BACKEND_SESSION_KEY

from tests.cast import sm
from workflows.moved import MODULES, NAMES


@pytest.mark.parametrize("old", NAMES)
def test_a_moved_name_is_the_very_thing_in_its_new_place_and_warns(old):
    (module, _, name), (new_module, _, new_name) = old.partition(":"), NAMES[old].partition(":")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = getattr(import_module(module), name)
    assert found is getattr(import_module(new_module), new_name or name)
    assert name in vars(import_module(module)) or caught[0].category is DeprecationWarning


@pytest.mark.parametrize(("old", "new"), MODULES.items())
def test_a_moved_module_gives_each_name_of_its_successor(old, new):
    name = next(each for each in vars(import_module(new)) if each[0] != "_" and f"{old}:{each}" not in NAMES)
    with pytest.deprecated_call(match=f"{old}.{name} is now {new}.{name}"):
        assert getattr(import_module(old), name) is getattr(import_module(new), name)
    assert not hasattr(import_module(old), "never_there")


def test_a_session_signed_in_by_the_last_release_stays_signed_in(railway):
    browser = sm.browser()
    session = browser.session
    session[BACKEND_SESSION_KEY] = "railway_ops.sign_in_hooks.PasswordBackend"
    session.save()
    assert session[BACKEND_SESSION_KEY] not in settings.AUTHENTICATION_BACKENDS
    assert browser.get("/").status_code == 200
