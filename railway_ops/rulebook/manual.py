"""The manual in `docs/`, served by the site itself, since a station has no internet.

A page's address ends with its file's name, so that the links between pages work here as they do in the repository.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.conf import settings
from django.http import FileResponse, Http404, HttpResponseBase
from django.shortcuts import render
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

from railway_ops.web.access import Visit, signed_in

CONTENTS = "README.md"


@dataclass(frozen=True)
class Page:
    title: str
    html: SafeString


@cache
def _files() -> dict[str, Path]:
    """All that may be served. An address is looked up here, and is never joined to a folder's path."""
    folder = settings.ASSETS_DIR / "docs"
    return {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.*")}


@cache
def page(name: str) -> Page:
    heading, _, text = _files()[name].read_text(encoding="utf-8").partition("\n")
    html = MarkdownIt().enable("table").use(anchors_plugin, max_level=3).render(text)
    # On a phone these scroll sideways, which a keyboard must be able to do too.
    html = html.replace("<table>", '<table tabindex="0">').replace("<pre>", '<pre tabindex="0">')
    return Page(heading.removeprefix("# "), mark_safe(html))


@signed_in
def manual(request: Visit, name: str) -> HttpResponseBase:
    if name not in _files():
        raise Http404
    if not name.endswith(".md"):
        return FileResponse(_files()[name].open("rb"))
    return render(request, "rulebook/manual.html", {"page": page(name), "is_contents": name == CONTENTS})
