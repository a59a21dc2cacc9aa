"""The archive's copy: one file with its own styles, fonts and scripts, which a browser opens from a disk."""

import hashlib
import re
from base64 import b64encode

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from railway_ops.evidence.replay.playing import Counting, Replay
from railway_ops.evidence.timeline import Timeline

STATIC = settings.PACKAGE_DIR / "static"
STYLES = ("site.css", "forms.css", "yard.css", "replay.css")
SCRIPTS = ("site.js", "yard.js", "replay.js")
# A diagram leaves room for its labels as they are in this font.
FONTS = {"normal": "NotoSans-Regular.woff2", "bold": "NotoSans-Bold.woff2"}


def as_one_file(timeline: Timeline, counting: Counting) -> str:
    replay, script = Replay(timeline, is_offline=True), _joined(SCRIPTS)
    context = {
        "replay": replay,
        "place": 0,
        "now": replay.moments[0],
        "yards": replay.yards_at(0),
        "reel": replay.reel(counting),
        # These two are our own files, and hold nothing that anyone typed.
        "style": mark_safe(_style()),
        "script": mark_safe(script),
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return render_to_string("replay/offline.html", context)


def _joined(names: tuple[str, ...]) -> str:
    return "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)


def _style() -> str:
    faces = (
        f'@font-face {{ font-family: "Ops Sans"; font-weight: {weight}; '
        f"src: url(data:font/woff2;base64,{b64encode((STATIC / 'fonts' / name).read_bytes()).decode()}); }}\n"
        for weight, name in FONTS.items()
    )
    return "".join(faces) + re.sub(r"@font-face \{[^}]*\}", "", _joined(STYLES))
