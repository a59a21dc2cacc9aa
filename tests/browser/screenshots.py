"""`./run screenshots`: the manual's pictures, taken afresh from a new demo."""

import os
import subprocess
import tempfile
from pathlib import Path

import django
from PIL import Image

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.browser.bad_night import bad_night  # noqa: E402
from tests.browser.conftest import browsers  # noqa: E402
from tests.servers import Installation, eventually  # noqa: E402

IMAGES = Path(__file__).parents[2] / "docs/images"
# Each with its user, its address and whether it is on a phone.
PICTURES = {
    "desk": ("sm.bbu", "/", False),
    "report": ("sm.bbu", "/new/failure?gear=BBU/S1&symptom=blank", False),
    "maintainer": ("esm.bbu", "/", True),
    "check": ("esm.bbu", "/new/inspection?check=gate-timer&station=BBU&gear=BBU/LC12", True),
    "supervisor": ("supervisor", "/", True),
    "controller": ("controller", "/", False),
    "fault-control": ("fault", "/", False),
    "analysis": ("officer", "/office/analysis", False),
    "circulars": ("officer", "/circulars", False),
    "administrator": ("officer", "/administration", False),
    "loco-pilot": ("pilot", "/", True),
}


def shrink(path):
    Image.open(path).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(path, optimize=True)


def main(folder):
    with Installation(folder / "data", services=False).serving("demo") as address, browsers(address) as browse:
        sm, maintainer = browse(), browse()
        sm.sign_in("sm.bbu")
        maintainer.sign_in("esm.bbu")
        bad_night(sm, maintainer)
        for name, (user, page, phone) in PICTURES.items():
            screen = browse(phone=phone, locale="en-IN")
            screen.sign_in(user)
            if not phone:
                screen.page.set_viewport_size({"width": 1366, "height": 700})
            screen.page.goto(page, wait_until="networkidle")
            # The notice that sound is off goes at a person's first touch.
            screen.page.evaluate("document.getElementById('silent').remove()")
            screen.as_installed()
            screen.page.screenshot(path=IMAGES / f"{name}.png")
            screen.page.context.close()
            shrink(IMAGES / f"{name}.png")
        screen = browse()
        screen.sign_in("officer")
        screen.page.goto("/registers/failure?state=closed&gear=BBU/103")
        memo = screen.page.locator("tbody a").first.get_attribute("href")
        form = eventually(lambda: (reply := screen.page.request.get(f"{memo}/pdf")).status == 200 and reply.body())
    (IMAGES / "failure-memo.pdf").write_bytes(form)
    subprocess.run(
        ["pdftoppm", "-png", "-r", "80", "-singlefile", "failure-memo.pdf", "failure-memo"], cwd=IMAGES, check=True
    )
    shrink(IMAGES / "failure-memo.png")


with tempfile.TemporaryDirectory() as scratch:
    main(Path(scratch))
