"""Finds every sentence that the product can say. `python -m tests.catalogue` brings the Hindi catalogue up to date."""

import ast
import io
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path

import django
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from django.urls import get_resolver

from workflows.wording import Terms, Words

ROOT = Path(__file__).parents[1]
PO = ROOT / "railway_ops/locale/hi/LC_MESSAGES/django.po"
# An input marks its own label, and some are made only when a page is.
MARKING = ("say", "Code", "Moment", "Prose", "Text", "YesNo", "GearRef")


def sentences():
    found = set()
    for source in [*ROOT.glob("workflows/**/*.py"), *ROOT.glob("railway_ops/**/*.py")]:
        for call in ast.walk(ast.parse(source.read_text())):
            if isinstance(call, ast.Call) and ast.unparse(call.func) in MARKING and call.args:
                given = [call.args[0], *(each.value for each in call.keywords if each.arg == "hint")]
                found |= {each.value for each in given if isinstance(each, ast.Constant)}
    for template in ROOT.glob("templates/**/*.html"):
        found |= {a or b for a, b in re.findall(r'{% say "([^"]+)"|"([^"]+)"\|said', template.read_text())}
    # Steps, rules and states are marked as they are declared, so these are found alive.
    assert get_resolver().url_patterns
    modules = [module for name, module in sys.modules.items() if _is_ours(name)]
    found |= set(_declared([vars(module) for module in modules]))
    found |= {member.label.template for terms in Terms.__subclasses__() for member in terms}
    return {each for each in found if re.search("[A-Za-z]", re.sub(r"{\w+}", "", each))} | {"{text}."}


def _is_ours(module):
    return module.partition(".")[0] in ("railway_ops", "workflows")


def _declared(waiting):
    """The sentences among these values, and inside any of them that is a collection or an object of ours."""
    seen = {}
    while waiting:
        each = waiting.pop()
        if id(each) in seen:
            continue
        seen[id(each)] = each
        kind = type(each)
        if kind is Words:
            yield each.template
            waiting += each.values.values()
        elif issubclass(kind, Mapping):
            waiting += [*each, *each.values()]
        elif issubclass(kind, tuple | list | set | frozenset):
            waiting += each
        elif _is_ours(each.__module__ if issubclass(kind, type) else kind.__module__):
            waiting += getattr(each, "__dict__", {}).values()


def stored():
    with PO.open("rb") as file:
        return read_po(file, "hi")


def compiled(catalogue):
    content = io.BytesIO()
    write_mo(content, catalogue)
    return content.getvalue()


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    old = stored()
    new = Catalog("hi", header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for english in sentences():
        new.add(english, old[english].string if english in old else "").flags.clear()
    with PO.open("wb") as file:
        write_po(file, new, width=0, sort_output=True)
    PO.with_suffix(".mo").write_bytes(compiled(stored()))
    print(f"{len(new)} sentences; {sum(not message.string for message in new)} still to translate in {PO.name}")
