"""From HTML to PDF/A, by WeasyPrint. No character is ever left as a blank."""

import json
import logging
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from django.conf import settings
from weasyprint import CSS, HTML, Attachment
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher

log = logging.getLogger(__name__)

UNPRINTED = (
    '<p class="unprinted">This server has no font for some characters. Each is printed as its Unicode number, '
    "in square brackets. The record’s own page shows them as they were typed.</p>"
)


class CannotSeal(Exception):
    pass


def typeset(html: str, attached: Mapping[str, Any]) -> bytes:
    pdf, lacking = _lay_out(html, attached)
    if lacking:
        marks = {code: f"[U+{code:04X}]" for code in sorted(lacking)}
        log.warning("No font has %s. Install one, or they are printed as numbers.", " ".join(marks.values()))
        pdf, _ = _lay_out(html.translate(marks).replace("</body>", f"{UNPRINTED}</body>"), attached)
    return pdf


def _lay_out(html: str, attached: Mapping[str, Any]) -> tuple[bytes, set[int]]:
    """The PDF, and the characters in it that no font has. WeasyPrint learns of those only as it draws them."""
    fonts, stylesheets = _house_style()
    attachments = [
        Attachment(string=json.dumps(content, indent=1), name=name, relationship="Source")
        for name, content in attached.items()
    ]
    options = {"stylesheets": stylesheets, "pdf_variant": "pdf/a-3b", "attachments": attachments}
    # The page itself may fetch nothing: not a file, and not an address.
    document = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols=())).render(font_config=fonts, **options)
    pdf: bytes = document.write_pdf(**options)
    # A space is drawn in the font of the word before it, whether or not that has one.
    return pdf, {code for font in document.fonts.values() for code in font.missing if not chr(code).isspace()}


@cache
def _house_style() -> tuple[Any, Any]:
    """Loaded once. WeasyPrint's objects must stay in one thread, and a worker has only one."""
    fonts, folder = FontConfiguration(), settings.PACKAGE_DIR / "static"
    # WeasyPrint would go on without one, and the form would then be sealed with its Hindi missing.
    for name in re.findall(r"url\((.+?)\)", (folder / "fonts.css").read_text(encoding="utf-8")):
        if not (folder / name).is_file():
            raise CannotSeal(f"The font {name} is missing from this installation. Install Railway Ops again.")
    return fonts, [CSS(filename=folder / name, font_config=fonts) for name in ("fonts.css", "print.css")]
