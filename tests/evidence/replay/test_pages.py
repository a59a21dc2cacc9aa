import html
import io
import re
import zipfile
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from railway_ops.evidence.replay import views
from railway_ops.spreadsheets.network import load
from tests.cast import ago, ask, correct, esm, fail, inspected, lapsed, officer, officer_dnr, refused, sm, sm_jhn
from tests.evidence.replay.watching import Watched, address, troubles_in, words_of
from tests.office.history import at, failure, fetched
from tests.procedures.test_paper import finished_memo, finished_notice
from tests.web.test_hindi import english_in
from tests.yards.rafiganj import draw, sheet
from workflows import clock
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")
DAY = "2025-04-01T"
NIGHT = f"{DAY}00:00", f"{DAY}06:00"
S1_FAILED = "Signal S1, Down Home: Failed, Keep at ON"
TYPED = '</script><img src="//elsewhere.example/x">'


def test_one_timeline_has_the_entries_and_refusals_and_begins_with_what_was_in_force():
    memo = failure("RFJ/S1", "2025-03-20T10:00")
    with at(f"{DAY}01:00"):
        theirs = sm_jhn.open("failure", gear="JHN-RFJ/BI", symptom="other")
        fail("JHN/S1", by=sm_jhn)
    with at(f"{DAY}01:10"), refused("not-competent"):
        ask(by=lapsed)
    with at(f"{DAY}01:20"), refused("wrong-role"):
        sm.take(theirs, "acknowledge")
    replay = Watched.between(*NIGHT)
    first, issued, refusal, on_theirs = replay.rows
    assert first == f"00:00 As things stood Signal S1, under {memo.number}"
    assert issued.startswith(f"01:00 Failure memo issued Block instrument BI · {theirs.number}")
    assert re.match("01:10 Refused Ask for a disconnection .* Lapsed Maintainer", refusal)
    assert re.match(f"01:20 Refused .* {theirs.number}", on_theirs)
    assert "This station had no diagram then." in replay.drawing(0)
    assert troubles_in(replay.drawing(0)) == {S1_FAILED}
    assert troubles_in(replay.drawing(1)) == {S1_FAILED, "Block instrument BI: Failed"}


def test_an_entry_is_marked_if_late_or_corrected_and_none_is_corrected_out_of_sight():
    with at(f"{DAY}01:00"):
        fail("RFJ/S2")
        moved, reworded = fail("RFJ/S7"), fail("RFJ/S8", details="Dark")
    with at(f"{DAY}09:00"):
        fail("RFJ/S1", at=f"{DAY}02:00")
        correct(sm, moved, "open", "at", f"{DAY}07:00")
        correct(sm, reworded, "open", "details", "Dim")
    replay = Watched.between(*NIGHT)
    _, plain, moved_row, reworded_row, late = replay.rows
    assert not re.search("late|orrected|entered", plain)
    assert "Corrected to 01-04-2025 07:00 Signal S7" in moved_row
    assert re.search("Corrected Signal S8.* Dark corrected to: Dim", reworded_row)
    assert re.search(r"^02:00 .* Entered late .*\(entered 01-04-2025 09:00\)", late)
    assert {words[:9] for words in replay.troubles_at(f"{DAY}05:00")} == {"Signal S1", "Signal S2", "Signal S8"}


def test_a_point_is_suspect_until_it_is_declared_failed_unless_the_memos_own_time_is_corrected():
    with at(f"{DAY}01:00"):
        check = inspected()
    with at(f"{DAY}01:20"):
        sm.take(check, "declare_failure")
    replay = Watched.between(*NIGHT)
    assert "Point 23, Loop: Suspect" in replay.troubles_at(f"{DAY}01:19")
    assert "Point 23, Loop: Failed" in replay.troubles_at(f"{DAY}01:20")
    assert re.search("^01:20 Declared failed .* Failure memo issued .* times it from 01-04-2025 01:00", replay.rows[-1])
    correct(officer, check.follow("failure"), "open", "at", f"{DAY}00:40")
    assert "Point 23, Loop: Failed" in Watched.between(*NIGHT).troubles_at(f"{DAY}00:40")


@pytest.mark.parametrize("start", ["00:00", "01:45"])
def test_a_step_with_a_later_time_does_not_undo_the_one_that_followed_it(start):
    with at(f"{DAY}01:00"):
        notice = ask("RFJ/4T")
    with at(f"{DAY}02:00"):
        sm.take(notice, "allow")
        esm.take(notice, "withdraw", reason="No staff", untouched=True, at=f"{DAY}01:30")
    assert Watched.between(DAY + start, NIGHT[1]).troubles_at(f"{DAY}02:00") == set()


def test_gear_is_out_of_use_for_as_long_as_a_paper_form_says():
    with at(f"{DAY}03:00"):
        finished_memo("B17"), finished_notice("B18")
    replay = Watched.between(*NIGHT)
    s2, point = "Signal S2, Up Home: Failed, Keep at ON", "Point 23, Loop: Disconnected"
    found = [replay.troubles_at(DAY + time) & {s2, point} for time in ("01:29", "01:30", "01:40", "02:09", "02:10")]
    assert found == [set(), {s2}, {s2, point}, {s2, point}, set()]


def test_a_diagram_is_drawn_only_while_it_was_in_force(tmp_path):
    failure("RFJ/S1", f"{DAY}00:30")
    with at(f"{DAY}01:00"):
        draw(tmp_path)
    with at(f"{DAY}02:00"):
        draw(tmp_path, "withdrawn:")
    replay = Watched.between(*NIGHT)
    assert replay.rows[2] == "01:00 Changed by an administrator The diagram of RFJ."
    assert ["had no diagram" in replay.drawing(place) for place in range(4)] == [True, True, False, True]
    assert [troubles_in(replay.drawing(place)) for place in range(4)] == [set(), *[{S1_FAILED}] * 3]


def test_gear_is_shown_that_has_since_been_retired_or_was_listed_only_afterwards(tmp_path):
    headings = ["place", "name", "kind", "retired"]
    with at("2025-03-01T10:00"):
        load(sheet(tmp_path, "gear", headings, ["RFJ", "7T", "track_circuit", "no"]))
    failure("RFJ/7T", *(f"{DAY}0{hour}:00" for hour in range(1, 6)))
    with at(f"{DAY}10:00"):
        load(sheet(tmp_path, "gear", headings, ["RFJ", "7T", "track_circuit", "yes"], ["RFJ", "S9", "signal", "no"]))
        fail("RFJ/S9", at=f"{DAY}02:00")
    troubles = Watched.between(*NIGHT).troubles_at(f"{DAY}02:00")
    assert troubles == {"Track circuit 7T: Failed", "Signal S9: Failed, Keep at ON"}


def test_without_a_script_the_links_move_through_it_and_stop_at_its_ends():
    failure("RFJ/S1", f"{DAY}01:00", f"{DAY}01:10")
    browser = officer.browser()
    page, seen = browser.get(f"{address(*NIGHT)}&at=nothing").text, []
    for way in ("prev", "next", "next", "next", "prev"):
        link = html.unescape(re.search(rf'rel="{way}"[^>]*href="([^"#]+)', page)[1])
        page = browser.get(f"/office/replay{link}").text
        seen.append((re.search(r'id="moment">\S+ ([^<]+)', page)[1], bool(troubles_in(page))))
    assert seen == [("00:00", False), ("01:00", True), ("01:10", True), ("01:10", True), ("01:00", True)]
    assert 'id="reel"' not in page


def test_too_much_is_refused_before_any_entry_is_read_and_nothing_typed_is_lost(monkeypatch):
    failure("RFJ/S1", f"{DAY}01:00", f"{DAY}01:10", f"{DAY}01:20")
    monkeypatch.setattr(views, "MOST_STATIONS", 2)
    monkeypatch.setattr(views, "MOST_ENTRIES", 2)
    browser = officer.browser()
    for asked, words in {
        address(NIGHT[0], "2025-04-03T00:01"): "for at most 48 hours",
        address(NIGHT[0], NIGHT[0]): "must run forwards",
        address(*NIGHT, ["RFJ", "JHN", "IMGE"]): "Choose at most 2 stations",
        address(*NIGHT): "more than 2 entries",
    }.items():
        with CaptureQueriesContext(connection) as queries:
            page = browser.get(asked).text
        assert (words in page, 'id="replay"' in page, 'value="01-04-2025 00:00"' in page) == (True, False, True)
        assert not any("body" in query["sql"] for query in queries)
    assert "At most 6 stations, 48 hours and 2000 entries" in page


def test_it_is_for_an_officer_of_those_stations():
    failure("RFJ/S1", f"{DAY}01:00")
    assert "Signal S1" not in officer_dnr.browser().get(address(*NIGHT)).text
    assert sm.browser().get(address(*NIGHT)).status_code == 404


def test_an_incident_leads_an_officer_to_its_own_replay():
    memo = failure("RFJ/S1", *(f"{DAY}0{hour}:00" for hour in range(1, 6)))
    link, browser = f"/incidents/{memo.number}/replay", officer.browser()
    assert [link in each.browser().get(f"/incidents/{memo.number}").text for each in (officer, sm)] == [True, False]
    assert browser.get(link).url == address(f"{DAY}00:50:00", f"{DAY}05:10:00")
    still_open = failure("JHN-RFJ/BI", f"{DAY}01:00")
    page = browser.get(f"/incidents/{still_open.number}/replay", follow=True).text
    assert "These are its first 48 hours" in page
    assert set(Watched(page).reel["cuts"]) == {"RFJ", "JHN"}


def test_its_queries_do_not_grow_with_the_night(tmp_path):
    with at(NIGHT[0]):
        draw(tmp_path)
    browser, counts = officer.browser(), []
    for gear in ("RFJ/S1", "RFJ/23", "RFJ/4T"):
        failure(gear, *(f"{DAY}0{hour}:00" for hour in range(1, 6)))
        browser.get(address(*NIGHT))
        with CaptureQueriesContext(connection) as queries:
            browser.get(address(*NIGHT))
        counts.append(len(queries))
    assert counts == [19] * 3


def test_no_english_is_left_on_it(tmp_path):
    with clock.pinned(clock.now() - timedelta(minutes=45)):
        draw(tmp_path)
    check = inspected(at=ago(40))
    sm.take(check, "declare_failure")
    correct(sm, fail(details="Dark"), "open", "details", "Dim")
    finished_memo("B17")
    with refused("wrong-role"):
        esm.take(check, "cancel", reason="Dim")
    User.objects.update(language="hi")
    span = address(ago(120)[:19], ago(-5)[:19], ["RFJ", "JHN"])
    pages = [officer.browser().get(each).text for each in ("/office/replay", span)]
    replay = Watched(pages[1])
    pages += [replay.drawing(place) for place in range(len(replay.names))]
    assert english_in(re.sub(r'<script id="reel".*?</script>', "", " ".join(pages))) == set()


def test_the_archive_has_the_same_replay_with_no_address_in_it_and_typed_text_as_text(tmp_path):
    with at(f"{DAY}01:30"):
        draw(tmp_path, f"{TYPED[:9]}: JHN-RFJ S1> RFJ-IMGE")
    failure("RFJ/S1", f"{DAY}01:00", details=TYPED)
    failure("RFJ/?", f"{DAY}02:00", gear_text=TYPED)
    browser = officer.browser()
    asked = address(*NIGHT).replace("replay", "evidence")
    with zipfile.ZipFile(io.BytesIO(fetched(browser, browser.post(asked)))) as packed:
        copy, manifest = Watched(packed.read("replay.html").decode()), packed.read("manifest.json")
    site = Watched.between(*NIGHT)
    assert b'"replay.html"' in manifest
    assert (copy.names, TYPED in copy.rows[1], TYPED in copy.page) == (site.names, True, False)
    drawings = [[each.drawing(place) for place in range(len(site.names))] for each in (copy, site)]
    assert list(map(words_of, drawings[0])) == list(map(words_of, drawings[1]))
    everything = " ".join([copy.page, *drawings[0]])
    assert (copy.page.count("</script>"), everything.count("</script>")) == (2, 2)
    assert re.findall(r'(?:href|src|action)="[^#]|url\((?!data:)', everything) == []
