import html
import io
import re
from datetime import timedelta
from pathlib import Path

import pytest
from django.core import mail

from railway_ops.circulars.compliance import survey
from railway_ops.circulars.sweeping import sweep
from railway_ops.office.scope import Scope
from railway_ops.rulebook.diagrams import diagram
from railway_ops.rulebook.entries import rulebook
from tests.cast import PIN, esm, later, officer, officer_dnr, seal, sm, work
from tests.engine.reaching import gate_timed
from tests.office.history import fetched, sheet, sign
from tests.servers import text_of
from workflows import clock
from workflows.engine.deciding import rules_of
from workflows.engine.procedure import KINDS
from workflows.network.models import Gear, Station
from workflows.procedures.inspection import CHECKS
from workflows.staff.models import Token, User

pytestmark = pytest.mark.usefixtures("railway")
HERE, GATE = "/circulars/at/RFJ", "gate-timer RFJ/LC9"


def standings(station="RFJ"):
    works = survey(Scope.of_division("DDU"))
    return {item.subject: item.standing for work in works if work.station.code == station for item in work.items}


def test_where_each_circular_applies_is_worked_out_from_the_network():
    assert set(standings()) == {
        *("point-circuit RFJ", "vdu-logic RFJ/21A", "vdu-logic RFJ/23", "vdu-logic RFJ/31/32", GATE),
        *("territory-board RFJ JHN-RFJ", "territory-board RFJ RFJ-IMGE", "ibs-audit RFJ JHN-RFJ"),
    }
    assert set(standings("JHN")) == {"ibs-audit JHN JHN-RFJ"}
    Gear.objects.bulk_create([Gear("JHN/9", "JHN", "point"), Gear("JHN-RFJ/LC", "JHN-RFJ", "gate")])
    Station.objects.filter(code="JHN").update(interlocking="electronic_wiring")
    assert set(standings("JHN")) > {"point-circuit JHN", "vdu-logic JHN/9", "gate-timer JHN-RFJ/LC"}


def test_an_item_stands_as_its_latest_check_under_the_present_wording():
    old = {"gear": "RFJ/LC9", "distance_m": 180, "opened_after_s": 60, "tested_on": "2024-08-19"}
    officer.take(esm.open("inspection", check="gate-timer", **old), "verify")
    seen = [standings()[GATE]]
    for step in (
        lambda: gate_timed(),
        lambda: officer.take(gate_timed(120), "send_back", reason="Which gate?"),
        lambda: gate_timed(120),
        lambda: sign(officer.browser(), HERE, PIN, action="verify", ticked=GATE),
    ):
        step()
        seen.append(standings()[GATE])
    assert seen == ["pending", "failed", "pending", "to_verify", "done"]


def test_a_maintainer_goes_from_the_list_to_a_form_that_asks_only_what_was_observed():
    browser = esm.browser()
    address = html.unescape(re.search(r'href="(/new/inspection\?check=vdu-logic[^"]+)"', browser.get(HERE).text)[1])
    page = browser.get(address).text
    assert ("Which commands are enabled" in page, "distance_m" in page, "Point 21A" in page) == (True, False, True)
    typed = {"check": "vdu-logic", "station": "RFJ", "gear": "RFJ/21B", "tested_on": clock.today(), "pin": PIN}
    assert browser.post(address, typed | {"after_reverse": "to_normal"}).status_code == 422
    page = browser.post(address, typed | {"after_reverse": "to_normal", "after_normal": ""}, follow=True).text
    assert "check=vdu-logic&amp;station=RFJ&amp;gear=RFJ%2F21B" in page
    assert all(words in page for words in ("Failed the check", "ECR letter of 19.03.2024", "Advise the SM"))
    assert standings()["vdu-logic RFJ/21A"] == "failed"


def test_the_tie_tamper_notice_prints_for_the_operator():
    made = esm.open(
        "inspection", check="tie-tamper", tested_on="2025-01-12", gear="RFJ/6X", marked=True, operator_told=True
    )
    seal(made)
    text = text_of(fetched(None, esm.browser().get(f"{made.page}/pdf")))
    assert all(words in text for words in ("tie tamper’s operator", "still in the track", "RFJ/6X", "17.8.1(c)"))


def test_a_certificate_needs_every_check_verified_or_exempted_with_a_reason():
    browser, boards = officer.browser(), ["territory-board RFJ JHN-RFJ", "territory-board RFJ RFJ-IMGE"]
    made = officer.take(gate_timed(120), "verify")
    errand = browser.post(HERE, {"certificate": "irsem-slip-5"}).url
    work()
    assert "no certificate until" in browser.get(errand).text
    assert "Give the reason" in sign(browser, HERE, PIN, action="exempt", ticked=boards).text
    sign(esm.browser(), HERE, PIN, action="exempt", ticked=boards, remarks="Mine")
    assert standings()[boards[0]] == "pending"
    sign(browser, HERE, PIN, action="exempt", ticked=boards, remarks="The yard is being remodelled")
    text = text_of(fetched(browser, browser.post(HERE, {"certificate": "irsem-slip-5"})))
    assert all(words in text for words in ("Compliance certificate", made.number, "Verified: 1. Exempted: 2"))
    rows = sheet(fetched(None, browser.get("/circulars?as=csv")))
    assert [row["Stands as"] for row in rows if row["Exempt because"]] == ["Exempt"] * 2
    sign(browser, HERE, PIN, action="withdraw", ticked=boards[0], remarks="It is finished")
    assert [standings()[each] for each in boards] == ["pending", "exempt"]


def test_an_exemption_does_not_hide_a_check_that_failed():
    browser, failed = officer.browser(), gate_timed()
    assert "It stands as: Failed the check" in sign(browser, HERE, PIN, action="verify", ticked=GATE).text
    ticked = [GATE, "territory-board RFJ JHN-RFJ", "territory-board RFJ RFJ-IMGE"]
    sign(browser, HERE, PIN, action="exempt", ticked=ticked, remarks="The gate is closed for good")
    text = text_of(fetched(browser, browser.post(HERE, {"certificate": "irsem-slip-5"})))
    assert f"Failed the check: {failed.number}" in text


def test_a_station_with_an_exempted_failure_does_not_read_done():
    browser = officer.browser()
    gate_timed()
    for section, legend in (("JHN-RFJ", "absolute"), ("RFJ-IMGE", "automatic")):
        board = {"station": "RFJ", "section": section, "place": "before_last_stop_signal", "legend": legend}
        officer.take(esm.open("inspection", check="territory-board", tested_on="2025-01-12", **board), "verify")
    sign(browser, HERE, PIN, action="exempt", ticked=GATE, remarks="The gate is closed for good")
    assert "Failed, and exempt</b> 3/3" in browser.get("/circulars").text
    assert "The gate is closed for good" in browser.get(HERE).text


def test_a_station_is_overdue_until_its_last_check_is_verified():
    gate_timed(120)
    boards = ["territory-board RFJ JHN-RFJ", "territory-board RFJ RFJ-IMGE"]
    sign(officer.browser(), HERE, PIN, action="exempt", ticked=boards, remarks="Being remodelled")
    with later(91 * 24 * 60):
        (slip,) = (w for w in survey(Scope.of_division("DDU")) if any(item.subject == GATE for item in w.items))
        assert (slip.standing, slip.is_overdue) == ("overdue", True)


def test_overdue_work_is_escalated_weekly_to_those_who_answer_for_it(settings):
    settings.EMAIL_HOST = "set"
    for days, sent in ((90, 0), (91, 6), (97, 6), (98, 12)):
        with later(days * 24 * 60):
            sweep("circulars")
            work()
            assert sum("is not done at" in each.body for each in mail.outbox) == sent
            assert ("overdue at" in esm.browser().get("/").text) == bool(sent)
    texts = [each.body for each in mail.outbox if each.to == ["esm@example.org"] and "audit" in each.subject]
    assert texts[0].endswith("is not done at IMGE, JHN and RFJ.")
    assert "overdue at" not in officer_dnr.browser().get("/").text


def test_an_officer_issues_a_circular_with_a_plain_checklist():
    browser, today = officer.browser(), clock.today()
    typed = {"reference": "DDU/7", "title": "Relay rooms {x}", "words": "Lock them.", "in_force": today}
    typed |= {
        "due": today + timedelta(days=9),
        "yes": "Are there {two} locks?\n\nIs a key with the SM?",
        "no": "Is it damp?",
    }
    sign(browser, "/circulars/new", PIN, document=io.BytesIO(b"%PDF-1.4 the order"), **typed)
    assert "issued already" in sign(browser, "/circulars/new", PIN, **typed).text
    assert "Relay rooms" not in officer_dnr.browser().get("/circulars").text
    phone, address = esm.browser(), "/new/inspection?check=checklist&station=RFJ&circular=ddu-1"
    assert "Are there {two} locks?" in phone.get(address).text
    for damp, standing in (("yes", "failed"), ("no", "to_verify")):
        found = "Yes, but No is required." if damp == "yes" else "No."
        answers = {"answer-0": "yes", "answer-1": "yes", "answer-2": damp, "tested_on": today, "pin": PIN}
        page = phone.post(address, {"check": "checklist", "station": "RFJ", "circular": "ddu-1"} | answers, follow=True)
        assert (standings()["checklist RFJ ddu-1"], f"3. Is it damp? {found} (DDU/7)" in page.text) == (standing, True)
    assert "3. Is it damp? <b>No.</b>" in browser.get(HERE).text
    own_page = re.search(r'href="(/circulars/\d+)">Relay', phone.get("/circulars").text)[1]
    assert phone.get(f"{own_page}/document").getvalue() == b"%PDF-1.4 the order"
    assert "31-01-2030" in sign(browser, own_page, PIN, due="2030-01-31").text


def test_the_rulebook_has_a_page_for_each_rule_and_check():
    browser = sm.browser()
    declared = {rule.id for kind in KINDS.values() for step in kind.steps.values() for rule in rules_of(step)}
    assert declared | set(CHECKS) - {"checklist"} < set(rulebook())
    for entry in rulebook().values():
        assert html.escape(entry.words) in browser.get(f"/rulebook/{entry.id}").text
        assert bool(entry.in_force) == (entry.whose != "Ours")
        assert "General Rule" not in entry.in_force or entry.source.startswith("GR")
    page = browser.get("/rulebook/gate-timer").text
    assert all(words in page for words in ("20-08-2024", "only for a signal at 180 m", "The railway’s"))
    found = re.findall(r'href="/rulebook/([^"]+)', browser.get("/rulebook?q=fuses+step+13").text)
    assert found == ["reconnection.fuses_back"]


def test_a_refusal_links_to_its_rule(client):
    typed = {"gear": "RFJ/23", "position": "normal", "clamped": "yes", "padlocked": "no", "by": "Porter", "pin": PIN}
    assert 'href="/rulebook/securing.clamped_and_padlocked"' in sm.browser().post("/new/securing", typed).text
    headers = {"Authorization": f"Bearer {Token.issue(User.objects.get(username='esm'))}"}
    assert (
        client.post("/api/v1/duty", {}, "application/json", headers=headers).json()["rulebook"]
        == "/rulebook/wrong-role"
    )


def test_a_diagram_has_each_state_and_each_move():
    drawn = diagram(KINDS["failure"])
    assert [box["ends"] for box in drawn["boxes"]] == [False] * 4 + [True] * 2
    # Opened, closed from paper and cancelled on import; three onward, one cancelling and two back; then a
    # carried-over memo that is rectified with no new acknowledgement, and an imported row that is voided.
    assert len(drawn["arrows"]) == 3 + 3 + 1 + 2 + 2
    assert all(sm.browser().get(f"/procedures/{kind}").status_code == 200 for kind in KINDS)


def test_the_manuals_table_of_sources_names_only_real_steps_and_every_check():
    named = set(re.findall(r"`([^`]+)`", (Path(__file__).parents[2] / "docs/sources.md").read_text()))
    real = {f"{name} {step}" for name, kind in KINDS.items() for step in kind.steps} | set(KINDS) | set(CHECKS)
    assert (named - real, set(CHECKS) - named) == (set(), {"checklist"})
