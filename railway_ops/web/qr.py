import segno
from django.utils.safestring import mark_safe


def qr_code(address: str) -> str:
    return mark_safe(segno.make(address, error="m").svg_inline(omitsize=True, border=0))
