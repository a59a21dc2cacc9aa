"""`./run animation`: the README's moving picture, taken while a new demo's first drill is followed."""

import io
import os
import sys
import tempfile
from itertools import groupby
from pathlib import Path

import django
from PIL import Image

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.browser.conftest import browsers  # noqa: E402
from tests.browser.learner import SEALED, WINDOW, Learner  # noqa: E402
from tests.servers import Installation  # noqa: E402

PICTURE = Path(__file__).parents[2] / "docs/images/point-failure.gif"
LARGEST = 1_500_000
# Milliseconds: for a step's first press, when its story is read; for its last; and for the sealed form.
TO_READ, TO_GLANCE, TO_END = 2300, 900, 4500


def film(address):
    """Each frame, with how long it stays."""
    presses = []
    with browsers(address) as browse:
        screen = browse(locale="en-IN")
        screen.page.set_viewport_size(WINDOW)
        learner = Learner(screen)

        def shot():
            return Image.open(io.BytesIO(screen.page.screenshot())).convert("RGB")

        def before_each(*ring):
            # The other person's page is catching up.
            screen.page.wait_for_timeout(500)
            presses.append((learner.story, shot()))

        learner.start("Work a point failure in three minutes")
        screen.as_installed()
        learner.follow(before_each=before_each)
        screen.page.frame_locator(SEALED).locator("h1").wait_for()
        screen.page.wait_for_load_state("networkidle")
        screen.as_installed()
        ending = shot()
    for _, step in groupby(presses, key=lambda press: press[0]):
        first, *rest = (frame for _, frame in step)
        yield first, TO_READ
        yield from ((frame, TO_GLANCE) for frame in rest[-1:])
    yield ending, TO_END


def save(frames, times):
    """With one palette for all, a frame holds only what has changed since the last."""
    width, height = frames[0].size
    strip = Image.new("RGB", (width, height * len(frames)))
    for place, frame in enumerate(frames):
        strip.paste(frame, (0, height * place))
    palette = strip.quantize(127, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(PICTURE, save_all=True, append_images=rest, duration=times, loop=0, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        installation = Installation(Path(scratch) / "data", services=False)
        with installation.serving("demo") as address:
            frames, times = zip(*film(address), strict=True)
    save(frames, times)
    size = PICTURE.stat().st_size
    print(f"{PICTURE.name}: {len(frames)} frames, {sum(times) / 1000:.0f} seconds, {size:,} bytes")
    if size > LARGEST:
        sys.exit(f"That is over {LARGEST:,} bytes.")
