import io
import re
import zipfile
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from railway_ops.errands.models import Errand
from railway_ops.printing import papers
from railway_ops.registers import views
from tests.cast import authorise, esm, fail, officer, rectify, sm, sm_jhn, work
from tests.engine.reaching import REACH
from tests.office.history import failure, fetched, numbers_on, quick, rows_on, sheet
from tests.servers import text_of
from workflows.engine import search
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")


def exported(form, query="", kind="failure", person=officer):
    browser = person.browser()
    return fetched(browser, browser.post(f"/registers/{kind}/export?{query}", {"as": form}))


def found(text, kind="failure"):
    return numbers_on(officer.browser().get(f"/registers/{kind}", {"q": text}).text)


def test_the_register_in_view_is_marked_in_the_list():
    page = officer.browser().get("/registers/reset").text
    assert re.findall(r'href="([^"]+)"\s+aria-current="page"', page.partition("<main")[2]) == ["/registers/reset"]


def test_gear_a_division_and_a_station_are_found_as_people_write_them():
    memo, _ = fail("RFJ/S1"), fail("RFJ/S2")
    for gear in ("RFJ/S1", "s1", "Signal S1"):
        page = officer.browser().get("/registers/failure", {"gear": gear, "division": "ddu"})
        assert numbers_on(page.text) == [memo.number]
    assert (len(found("rafiganj")), found("jakhim")) == (2, [])


def test_the_failure_register_has_what_an_inspector_reads():
    times = (f"2025-04-01T{each}" for each in ("00:10", "00:14", "00:30", "01:40", "01:45"))
    memo = failure("RFJ/S1", *times, cause="fuse", detained=[("12301", 18)], symptom="blank")
    assert rows_on(officer.browser().get("/registers/failure").text)[memo.number] == [
        *("Signal S1", "No light", "01-04-2025 00:10", "00:14", "00:30", "01:40"),
        *("1 h 30 min", "Fuse, Signal", "12301 (18 min)", "SM Rafiganj", "Maintainer Rafiganj", "Closed"),
    ]


@pytest.mark.parametrize("common", [1, search.COMMON])
def test_search_finds_a_number_a_train_gear_or_words_in_either_language(monkeypatch, common):
    monkeypatch.setattr(search, "COMMON", common)
    one = fail("RFJ/21A", details="काँटे में गिट्टी फँसी; 101-A relay")
    two = sm.take(fail("RFJ/S1", symptom="blank"), "detention", train="BOXN-221", minutes=5)
    esm.take(two, "remark", text="Flashover at the goomty")
    for text in (one.number, one.number.lower()[4:], "21B", "गिट्टी", "काँटा", "फँसी relay", "101-A", '"101-a'):
        assert found(text) == [one.number], text
    for text in ("boxn-221", "221", "२२१", "flash", "S1 goomty", "बुझी", "no light"):
        assert found(text) == [two.number], text
    assert found("गट्टा") == found("S") == found("flashover गिट्टी") == found("* OR '") == []
    fail("RFJ/S8")
    authority = authorise(route="RFJ/UP-OUT", train="12987", line_clear_private_number="12")
    assert found("12987", "authority") == [authority.number]


def test_paging_keeps_its_place_among_equal_times_and_new_records(monkeypatch):
    monkeypatch.setattr(views, "PAGE", 2)
    memos = [quick("RFJ/S1", f"2025-04-0{day}T10:00").number for day in (2, 2, 2, 1, 3)]
    browser, seen, address = officer.browser(), [], "/registers/failure"
    while page := browser.get(address):
        seen += numbers_on(page.text)
        quick("RFJ/S2", "2025-05-01T10:00")
        if not page.context["older"]:
            break
        address = f"/registers/failure?before={page.context['older']}"
    assert seen == [memos[place] for place in (4, 2, 1, 0, 3)]


def test_a_stations_pages_hold_its_own_and_its_neighbours_shared_records_in_order(monkeypatch):
    monkeypatch.setattr(views, "PAGE", 2)
    plan = ["JHN-RFJ/BI", "JHN/S1", "RFJ/S1", "JHN-RFJ/BI", "JHN/S1", "JHN/S1", "JHN-RFJ/BI", "JHN/S1", "JHN/S1"]
    shown = []
    for place, gear in enumerate(plan):
        by = sm_jhn if gear.startswith("JHN/") else sm
        memo = fail(gear, by=by, at=f"2025-04-0{1 + place // 2}T10:00")
        by.take(memo, "cancel", reason="Filed in error")
        shown += [memo.number] * (gear != "RFJ/S1")
    browser, seen, before = sm_jhn.browser(), [], ""
    while before is not None:
        page = browser.get("/registers/failure", {"before": before})
        seen, before = seen + numbers_on(page.text), page.context["older"]
    assert seen == shown[::-1]


def test_a_station_sees_a_neighbours_record_only_if_they_share_the_gear():
    shared, _ = fail("JHN-RFJ/BI"), fail("RFJ/S1")
    assert [row["Number"] for row in sheet(exported("csv", person=sm_jhn))] == [shared.number]


@pytest.mark.parametrize("typed", ["=1+1", "+91 wire", "-24V low", "@home", "'=quoted", "पॉइंट"])
def test_text_stays_text_in_every_export(typed):
    rectify(esm.take(fail(at="2025-04-01T00:10"), "acknowledge"), work_done=typed)
    User.objects.update(language="hi")
    content = exported("csv")
    assert content.startswith(b"\xef\xbb\xbfNumber,")
    assert sheet(content)[0]["Remarks"] == (typed if typed == "पॉइंट" else f"'{typed}")
    content = exported("xlsx")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    row = dict(zip(*CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python(), strict=True))
    assert (row["Remarks"], row["Failed at"]) == (typed, datetime.fromisoformat("2025-04-01T00:10"))


@pytest.mark.parametrize("kind", REACH)
def test_each_register_is_exported(kind):
    record = list(REACH[kind].values())[-1]()
    assert record.number in [row["Number"] for row in sheet(exported("csv", kind=kind))]
    assert exported("xlsx", kind=kind).startswith(b"PK")


def test_a_long_export_runs_in_the_background_for_its_owner_alone(monkeypatch):
    monkeypatch.setattr(views, "AT_ONCE", 1)
    memos = [quick("RFJ/S1", f"2025-04-0{day}T10:00").number for day in (1, 2, 3)]
    browser = officer.browser()
    address, again = (browser.post("/registers/failure/export?since=2025-04-02", {"as": "csv"}).url for _ in "12")
    assert (address, "<progress" in browser.get(address).text) == (again, True)
    work()
    assert [row["Number"] for row in sheet(b"".join(browser.get(f"{address}/file").streaming_content))] == memos[1:]
    assert Errand.objects.get().total == 2
    assert sm.browser().get(f"{address}/file").status_code == 404
    Posting.objects.filter(user__username="officer").update(stations=["RFJ"])
    assert browser.get(f"{address}/file").status_code == 404
    monkeypatch.setitem(views.MOST_ROWS, "pdf", 2)
    assert "more than 2 rows" in browser.post("/registers/failure/export", {"as": "pdf"}, follow=True).text


def test_a_pdf_made_in_parts_has_every_row_its_filters_and_one_seal(monkeypatch, client):
    monkeypatch.setattr(papers, "ROWS_A_PART", 2)
    memos = [quick("RFJ/S1", f"2025-04-0{day}T10:00", details="<b>x</b>").number for day in range(1, 7)]
    content = exported("pdf", "until=2025-04-05")
    text = text_of(content)
    assert [number for number in memos if number in text] == memos[:5]
    assert all(words in text for words in ("To: 05-04-2025", "Rows: 5", "<b>x", "Page 2, continued", "Page 3"))
    checked = client.post(f"/verify/{Errand.objects.get().token}", {"copy": io.BytesIO(content)})
    assert "This file is genuine" in checked.text
