"""The supervisor of Jakhim, Rafiganj and Ismailpur, and their desk."""

from datetime import timedelta

import pytest

from tests.api.test_routes import caller
from tests.cast import (
    acknowledged,
    ago,
    ask,
    correct,
    esm,
    esm2,
    fail,
    fault,
    later,
    rectify,
    refused,
    sm,
    sm_gaya,
    sm_jhn,
    stranger,
    supervisor,
    work,
    working,
)
from tests.keys import consented, fit, key_out
from tests.web.test_query_counts import counted
from workflows import clock
from workflows.network.models import Division
from workflows.staff.models import Posting

pytestmark = pytest.mark.usefixtures("railway")


def desk():
    return supervisor.browser().get("/?as=supervisor")


def numbers(rows):
    return [row.incident.main.number for row in rows]


def busy():
    """Each Maintainer who has anything in hand, with where and what."""
    team = desk().context["team"]
    return {each.user.username: [(job.station, job.task.words) for job in each.jobs] for each in team if each.jobs}


def failed_and_closed(gear, days_ago=0):
    with later(-days_ago * 24 * 60):
        return sm.take(rectify(acknowledged(gear)), "close", tested=True)


def test_a_maintainer_is_followed_from_the_call_to_the_test_as_one_job():
    memo = fail()
    assert (busy(), numbers(desk().context["unattended"])) == ({}, [memo.number])
    esm.take(memo, "acknowledge")
    assert (busy(), desk().context["unattended"]) == ({"esm": [("RFJ", "On the way")]}, [])
    sm.take(memo, "arrive", relayed_from="The Maintainer")
    assert busy() == {"esm": [("RFJ", "On site")]}
    notice = ask("RFJ/S1")
    assert busy() == {"esm": [("RFJ", "Waiting for the SM’s answer")]}
    esm.take(notice, "withdraw", reason="Only a fuse")
    rectify(memo, by=esm2)
    assert busy() == {"esm2": [("RFJ", "Waiting for the SM’s test")]}
    sm.take(memo, "close", tested=True)
    assert (busy(), desk().text.count("Nothing in hand")) == ({}, 4)


def test_since_when_follows_a_correction():
    with later(-50):
        memo = acknowledged()
    esm.take(memo, "arrive")
    correct(esm, memo, "arrive", "at", arrived := ago(20))
    assert f"On site, since {clock.parse(arrived):%H:%M}" in desk().text


def test_work_that_is_no_failure_keeps_a_maintainer_busy_too():
    fit()
    working()
    key_out(by=esm2)
    consented("RFJ/S2", by=esm2)
    assert busy() == {
        "esm": [("RFJ", "Has a disconnection")],
        "esm2": [("RFJ", "Has the key"), ("RFJ", "At work with the SM’s consent")],
    }


def test_gear_that_is_carried_over_stays_with_its_maintainer():
    memo = rectify(acknowledged(also=["RFJ/S2"]), except_=["RFJ/S2"])
    sm.take(memo, "close", tested=True)
    assert busy() == {"esm": [("RFJ", "On the way")]}


def test_a_memo_that_is_handed_back_frees_its_maintainer_and_wants_the_supervisor_at_once():
    memo = esm.take(acknowledged(), "hand_back", reason="Off duty")
    assert (busy(), numbers(desk().context["for_you"])) == ({}, [memo.number])


def test_an_unanswered_failure_comes_to_the_supervisor_who_calls_out_a_maintainer_from_elsewhere():
    memo = fail()
    assert desk().context["attention"]["count"] == 0
    with later(11):
        work()
        page = desk()
        assert (page.context["attention"]["count"], f"{memo.page}/call_out" in page.text) == (1, True)
        assert "tel:0000000001" in page.text.partition("</section>")[2].partition("Maintainers</h2>")[0]
        offered = supervisor.browser().get(f"{memo.page}/call_out").text
        assert offered.index('value="esm"') < offered.index('value="stranger"')
        supervisor.browser().post(f"{memo.page}/call_out", {"maintainer": "stranger", "version": memo.version})
        assert (stranger.advised(memo).count("You are called out"), busy()) == (
            1,
            {"stranger": [("RFJ", "Called out")]},
        )
        assert "Called out: Maintainer Ara" in desk().text
        stranger.take(memo, "acknowledge")
        page = desk()
    assert (page.context["for_you"], "From another section" in page.text) == ([], True)


def test_what_is_overdue_stays_in_view_once_it_is_noted_until_it_is_done():
    memo, notice = acknowledged(), working(minutes=58)
    with later(61):
        work()
        assert numbers(desk().context["for_you"]) == [memo.number]
        supervisor.take(memo, "note")
        assert {row.incident.main.number: why for row, why in desk().context["late"]} == {
            memo.number: "A failure is taking long to rectify.",
            notice.number: "A disconnection has run over its time.",
        }
        rectify(memo)
        assert numbers(dict(desk().context["late"])) == [notice.number]


@pytest.mark.parametrize("why", ["called out", "on their beat"])
def test_a_maintainer_at_work_outside_the_section_is_not_free_and_the_work_is_not_shown(why):
    memo = fail("GRRU-GAYA/S", by=sm_gaya, details="SECRET")
    if why == "called out":
        sm_gaya.take(memo, "call_out", maintainer="esm")
    else:
        Posting.objects.filter(user__username="esm").update(stations=["RFJ", "GAYA"])
    esm.take(memo, "acknowledge")
    page = desk().text
    assert "Has work at GAYA, outside your section" in page
    assert (memo.number in page, "SECRET" in page) == (False, False)


def test_repeaters_are_those_of_the_divisions_rule_with_the_worst_first():
    with later(-40 * 24 * 60):
        sm.take_over()
    for gear, days in {"RFJ/S1": (25, 15, 5), "RFJ/S2": (35, 15, 5), "RFJ/S7": (2, 1)}.items():
        for each in days:
            failed_and_closed(gear, each)
    sm.take(fail("RFJ/S2"), "cancel", reason="Wrong signal")

    def listed():
        return [(each.gear.ref, len(each.failures), each.remedy) for each in desk().context["repeaters"]]

    assert listed() == [("RFJ/S1", 3, "Supply restored"), ("RFJ/S7", 2, "Supply restored")]
    Division.objects.update(repeat_count=4)
    assert listed() == [("RFJ/S7", 2, "Supply restored")]


def test_investigations_come_after_the_failures_and_all_but_two_are_folded():
    for gear in ("RFJ/S1", "RFJ/S2", "RFJ/S7") * 2:
        failed_and_closed(gear)
    work()
    memo = sm.take(fail("RFJ/4T"), "unreachable", tried="Rang twice")
    context = desk().context
    assert [row.incident.main.kind for row in context["for_you"]] == [memo.kind, "investigation", "investigation"]
    assert (len(context["can_wait"]), context["attention"]["count"]) == (1, 4)
    assert [each.is_investigated for each in context["repeaters"]] == [True] * 3
    assert counted({"desk": (supervisor, "/")})["desk"] == 11


def test_certificates_are_listed_from_sixty_days_before_their_end():
    for user, days in {"esm": 60, "esm2": 61, "stranger": 1}.items():
        Posting.objects.filter(user__username=user).update(competency_until=clock.today() + timedelta(days=days))
    Posting.objects.filter(user__username="both").update(competency_until=None)
    page = desk()
    assert [each.user.username for each in page.context["certificates"]] == ["lapsed", "esm", "both"]
    assert "Expired on 31-03-2019" in page.text


def test_the_desk_takes_the_same_queries_however_much_is_open_or_stored():
    def count():
        return counted({"desk": (supervisor, "/")})["desk"]

    failed_and_closed("RFJ/S1"), acknowledged(), ask("RFJ/S1")
    few = count()
    for gear in ("RFJ/S2", "RFJ/S7", "RFJ/4T"):
        failed_and_closed(gear), acknowledged(gear), ask(gear, by=esm2)
    fail("JHN/S1", by=sm_jhn)
    assert (few, count()) == (12, 12)


def test_someone_who_is_a_maintainer_too_has_both_desks_and_signs_only_as_a_maintainer():
    memo = fail()
    with refused("wrong-role"):
        supervisor.take(memo, "acknowledge")
    own = Posting.objects.get(role="supervisor")
    Posting.objects.create(user=own.user, role="maintainer", designation="ESM", division_id="DDU", stations=["RFJ"])
    assert "Your calls" in supervisor.browser().get("/").text
    supervisor.take(memo, "acknowledge")
    assert busy() == {"supervisor": [("RFJ", "On the way")]}
    with refused("wrong-role"):
        supervisor.take(fail("JHN/S1", by=sm_jhn), "acknowledge")
    assert [each.name for each in sm.browser().get("/").context["contacts"]].count(own.user.name) == 1


def test_the_supervisor_is_rung_from_their_own_stations_only():
    memo = fail()
    pages = [(sm, "/"), (sm, f"/incidents/{memo.number}"), (fault, "/"), (sm_gaya, "/")]
    assert ["tel:0000000009" in who.browser().get(page).text for who, page in pages] == [True, True, True, False]


def test_the_api_offers_a_supervisor_the_call_out_and_no_signature():
    call, address = caller("supervisor"), f"failure/{fail().id}"
    assert set(call("get", address)[1]["steps"]) == {"call_out", "remark", "note"}
    assert call("post", f"{address}/call_out", {"maintainer": "sm"})[0] == 422
    assert call("post", f"{address}/call_out", {"maintainer": "esm2"})[1]["called_out"] == ["esm2"]
