"""The benchmark's junction: 3,000 gear and 1,500 routes, with 200 gear cut."""

import re

import pytest

from benchmarks import junction
from tests.cast import PIN, Paper, Person
from workflows.engine.archive import stored_situation
from workflows.engine.inputs import Prose
from workflows.procedures.repercussion import repercussion

sm, esm = Person(junction.SM), Person(junction.MAINTAINER)


@pytest.fixture
def memo(db, tmp_path):
    junction.build(tmp_path, PIN)
    return Paper(junction.cut_the_cable(PIN))


def offered(page, name):
    return re.findall(rf'name="{name}"\s+value="(JN/[^"?]+)"', page.text)


def test_a_junctions_pages_stay_small_and_leave_nothing_out_of_reach(memo):
    browser, situation = sm.browser(), stored_situation()
    signals = situation.signals_at_on("JN")
    desk = browser.get("/").text
    assert all(f"<b>{ref[3:]}</b>" in desk for ref in signals)
    assert ("200 gear" in desk, "Another train" in desk, len(desk) < 100_000) == (True, True, True)

    form = browser.get("/new/failure")
    assert len(form.content) < 100_000
    assert "Showing 1 to 80 of 3000" in form.text
    typed = {"details": "Dropped twice", "gear": "JN/101", "pin": PIN}
    found = browser.post("/new/failure", typed | {"find-also": "track 1499", "looking": "also:0"})
    assert (offered(found, "also"), "Dropped twice" in found.text) == (["JN/1499T"], True)
    assert re.search(r'value="JN/101"[^>]*\schecked', found.text)
    assert offered(browser.post("/new/failure", {"looking": "gear:2960"}), "gear")[-1] == "JN/1499T"
    # Over a hundred names begin so, and the one that is exactly so is on the first page.
    assert "JN/S1" in offered(browser.get("/new/failure?find-gear=s1"), "gear")

    routes = browser.get("/new/authority?find-route=R1497&looking=route:0&route=JN/R0")
    assert offered(routes, "route") == ["JN/R0", "JN/R1497"]
    assert "With one PIN" in browser.get("/new/authority?find-route=R0&route=JN/R0").text

    for count in (1, 10, 60, 200):
        cut = junction.CUT[:count]
        words, kept = repercussion(situation, cut), situation.yard.signals_kept_by(*cut)
        named = set(re.findall(r"S\d+", words.partition("Routes barred")[0]))
        more = re.search(r"and (\d+) more", words.partition("Routes barred")[0])
        assert len(words) <= Prose.limit
        assert named <= {ref[3:] for ref in kept}
        assert len(named) + int(more[1] if more else 0) == len(kept)
    notice = esm.open("disconnection", gear=junction.CUT, work="Joint the cable", repercussion=words, minutes=90)
    assert "names them all" in words
    assert repercussion(situation, junction.CUT, in_full=True) in browser.get(notice.page).text
