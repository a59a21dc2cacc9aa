import pytest

from tests.provider import ENVIRONMENT, running_provider


@pytest.fixture
def provider(settings, monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    settings.PUBLIC_URL = "http://testserver"
    with running_provider(settings.PUBLIC_URL) as running:
        for name, value in running.settings.items():
            setattr(settings, f"OIDC_{name}", value)
        yield running
