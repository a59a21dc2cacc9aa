"""The drawing as Chromium lays it out, in our own fonts and styles."""

import json
from itertools import combinations

import pytest
from django.conf import settings
from django.utils import translation
from playwright.sync_api import sync_playwright

from railway_ops.yards.drawing import Look, draw
from railway_ops.yards.layout import Layout
from railway_ops.yards.states import State
from tests.browser.conftest import HEADLESS, QUIET
from tests.yards.generated import generate
from workflows.engine.models import Held

STATIC = settings.ASSETS_DIR / "railway_ops" / "static"
WORST = State((Held.DEFECTIVE,), clamped="normal", at_on=True)
BOXES = """() => JSON.stringify([...document.querySelectorAll("svg")].map(
    (svg) => [...svg.querySelectorAll("text, .body")].map(
    (each) => { const { x, y, width, height } = each.getBBox(), link = each.closest("a");
                return [each.textContent, link && [...svg.children].indexOf(link), x, y, x + width, y + height]; })))"""
WHERE = """() => { const gear = document.querySelector(".defective").getBoundingClientRect();
    return [gear.left, gear.right, document.querySelector("svg").getBoundingClientRect().width]; }"""


@pytest.fixture
def show(tmp_path):
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=HEADLESS, args=QUIET)
        page = chromium.new_page(viewport={"width": 360, "height": 740})

        def show(*drawings):
            styles = [
                f'<link rel="stylesheet" href="{STATIC.as_uri()}/{name}.css">' for name in ("fonts", "site", "yard")
            ]
            figures = [
                f'<figure class="yard" data-yard="MID"><div class="pans">{svg}</div>'
                '<p class="zoom" hidden><button data-zoom="whole">Whole</button></p></figure>'
                for svg in drawings
            ]
            script = f'<script src="{STATIC.as_uri()}/yard.js"></script>'
            whole = "".join(['<!doctype html><meta charset="utf-8">', *styles, *figures, script])
            (tmp_path / "yard.html").write_text(whole, encoding="utf-8")
            page.goto((tmp_path / "yard.html").as_uri())
            page.evaluate("document.fonts.ready")
            return page

        yield show
        chromium.close()


def test_no_labels_overlap_in_yards_of_up_to_twelve_lines_with_every_item_in_trouble(show):
    layouts, drawings = [Layout(generate(seed)) for seed in range(36)], []
    for place, layout in enumerate(layouts):
        with translation.override("hi" if place >= 24 else "en"):
            drawings.append(draw(layout, "", {name: Look(name, "#", WORST) for name in layout.plan.gear}))
    assert max(len(layout.plan.lines) for layout in layouts) == 12
    for layout, boxes in zip(layouts, json.loads(show(*drawings).evaluate(BOXES)), strict=True):
        assert len(boxes) > 2 * len(layout.plan.gear)
        for words, _, left, top, right, bottom in boxes:
            assert 0 <= left < right <= layout.width, words
            assert 0 <= top < bottom <= layout.height, words
        overlapping = [
            (one, other)
            for one, other in combinations(boxes, 2)
            if one[2] < other[4] and other[2] < one[4] and one[3] < other[5] and other[3] < one[5]
            if one[1] is None or one[1] != other[1]
        ]
        assert overlapping == []


def test_what_is_written_to_the_left_is_drawn_to_the_left():
    for seed in range(36, 72):
        plan = generate(seed)
        x = Layout(plan).x
        assert all(x[left] < x[right] for left, right in (*plan.neighbours(), *plan.branches))


def test_a_big_yard_opens_on_what_is_wrong_and_zooms_out_to_the_whole(show):
    layout = Layout(generate(7))
    furthest = max(layout.plan.gear, key=lambda name: layout.x[layout.plan.gear[name]])
    page = show(draw(layout, "", {furthest: Look(furthest, "#", WORST)}))
    left, right, width = page.evaluate(WHERE)
    assert 0 < left < right < 360 < width / 2
    page.click("button")
    assert page.evaluate(WHERE)[2] <= 360
