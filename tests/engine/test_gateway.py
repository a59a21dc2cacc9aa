from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cast import PIN, acknowledged, ago, ask, esm, fail, later, refused, relief, sm, sm_jhn
from tests.engine.reaching import REACH
from workflows import clock
from workflows.engine import gateway, replays
from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.deciding import admit, begin, decide
from workflows.engine.gateway import Request
from workflows.engine.history import entries_of
from workflows.engine.models import Record, Refusal, Replay
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import Refused
from workflows.engine.scope import newest, visible
from workflows.ledger.models import Entry
from workflows.procedures.obstruction import Obstruction
from workflows.staff.models import Posting, User

pytestmark = pytest.mark.usefixtures("railway")


def test_checks_run_in_the_promised_order():
    notice = ask()
    esm.take(notice, "remark", text="Moves the version on")
    wrong = {"version": notice.version, "at": "soon", "pin": "000000"}
    attempts = [
        ("not-found", sm_jhn, "allow_extension", None),
        ("wrong-role", esm, "allow_extension", None),
        ("stale", sm, "allow_extension", None),
        ("wrong-state", sm, "allow_extension", "version"),
        ("invalid", sm, "allow", None),
        ("wrong-pin", sm, "allow", "at"),
    ]
    for code, person, step, mended in attempts:
        wrong.pop(mended, None)
        with refused(code):
            person.take(notice, step, **wrong)


def test_an_opening_checks_the_place_after_the_fields_and_the_pin_before_the_rules():
    fail()
    with refused("invalid"):
        fail(by=relief, symptom="smoke")
    with refused("wrong-role"):
        fail(by=relief, pin="000000")
    with refused("wrong-pin"):
        fail(pin="000000")


def test_numbers_run_without_gaps_by_station_kind_and_ist_year():
    with clock.pinned(datetime.fromisoformat("2090-12-31T18:29:00Z")):
        assert fail().number == "RFJ/FM/2090/0001"
        with refused("already-open"):
            fail()
        assert fail("RFJ/S2").number == "RFJ/FM/2090/0002"
        assert fail("JHN/S1", by=sm_jhn).number == "JHN/FM/2090/0001"
        with later(2):
            assert fail("RFJ/S7", at=ago(10)).number == "RFJ/FM/2091/0001"


def test_a_repeated_key_gets_the_first_success_and_a_refusal_is_not_remembered():
    with refused("wrong-pin"):
        fail(key="k", pin="000000")
    first = fail(key="k")
    esm.take(first, "acknowledge", key="k")
    assert fail(key="k", pin=None) == first
    assert first.now.state == "acknowledged"


def test_several_steps_under_one_pin_are_all_or_nothing():
    data = {"gear": "RFJ/23", "position": "normal", "name": "Porter", "designation": "porter", "steady": True}
    entries = Entry.objects.count()
    with refused("inspect-first"):
        gateway.submit("sm", *(Request("obstruction", step, data) for step in ("open", "depute", "restore")), pin=PIN)
    assert (Obstruction.objects.count(), Entry.objects.count()) == (0, entries)
    assert Refusal.objects.values_list("step", "number").get() == ("restore", "")


def test_a_refusal_is_kept_with_its_rule_and_no_pin_is_stored_anywhere():
    memo = fail(key="k")
    with refused("already-open"):
        fail(details="Again")
    kept = Refusal.objects.get()
    assert (kept.user, kept.station, kept.rule, kept.stated["details"]) == (
        "sm",
        "RFJ",
        "failure.not_failed_yet",
        "Again",
    )
    assert memo.now.version == 1
    assert f'"{PIN}"' not in str([list(table.objects.values()) for table in (Refusal, Replay, Entry, User)]).replace(
        "'", '"'
    )


def test_a_note_alone_leaves_the_version():
    memo = fail()
    assert esm.take(memo, "note").version == 1
    assert esm.take(memo, "remark", text="On my way").version == 2


def test_the_installations_own_steps_cannot_be_asked_for():
    with refused("not-found"):
        sm.take(ask(), "reconnect")
    with refused("wrong-state"):
        gateway.cause(ask().number, "allow")


def test_times_are_refused_flagged_or_kept():
    memo = fail(at=ago(20))
    for at in (ago(-3), ago(21), "2026-02-30T10:00", "2026-02-03", 5, "9999-12-31T23:59-12:00"):
        with refused("invalid", "at"):
            sm.take(memo, "came_right", at=at)
    assert sm.take(memo, "came_right", at=ago(-1)).flags == []
    assert esm.take(memo, "acknowledge").flags == []
    assert sm.take(memo, "remark", text="Earlier", at=ago(10)).flags == []
    assert esm.take(memo, "arrive", at=ago(10)).flags == ["time-out-of-order"]
    assert fail("RFJ/S2", at=ago(31)).flags == ["late-entry"]


def test_a_time_without_an_offset_is_ist_and_a_whole_minute_is_not_before_its_own_seconds():
    with clock.pinned(datetime.fromisoformat("2090-01-05T14:05:40+05:30")):
        memo = esm.take(fail(), "acknowledge", at="2090-01-05T14:05")
    assert (memo.flags, memo.acknowledged_at) == ([], "2090-01-05T14:05:40+05:30")


def test_a_guest_signs_even_an_unsigned_step_and_only_on_the_stations_own_screen():
    request = Request("failure", "arrive", {}, acknowledged().number)
    with refused("wrong-pin"):
        gateway.submit("esm", request, host=load_actor("sm"))
    with refused("wrong-role"):
        gateway.submit("esm", request, pin=PIN, host=load_actor("sm.jhn"))
    gateway.submit("esm", request, pin=PIN, host=load_actor("sm"))
    assert entries_of(request.number)[-1].content["stated"] == {"on_screen_of": "SM Rafiganj"}


def test_an_sm_who_is_transferred_or_deactivated_can_do_nothing():
    memo = fail()
    Posting.objects.filter(user__username="sm").update(stations=["JHN"])
    with refused("wrong-role"):
        fail("RFJ/S2")
    User.objects.filter(username="esm").update(is_active=False)
    with refused("not-found"):
        esm.take(memo, "acknowledge")


def test_deciding_changes_nothing_that_is_stored():
    situation, data = stored_situation(), {"gear": "RFJ/S1", "symptom": "blank"}
    act = begin(KINDS["failure"](), KINDS["failure"].steps["open"], load_actor("sm"), data, situation, clock.now())
    admit(act, data)
    assert decide(act)[0].changes["state"] == "issued"
    assert situation.status("RFJ/S1") == "defective"
    assert not Record.objects.filter(kind="failure").exists()


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(st.characters())
    | st.sampled_from(["RFJ/23", "RFJ/?", "RFJ", "open", "at", "\ud800", "normal", "other"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["gear", "agrees"]), inner),
    max_leaves=4,
)


@pytest.mark.parametrize("kind", REACH)
def test_any_json_in_any_field_is_a_success_or_a_refusal(kind):
    record = next(iter(REACH[kind].values()))()
    steps = [step for step in KINDS[kind].steps.values() if step.by and not step.takes_a_file]

    @given(st.data())
    def attempt(data):
        step = data.draw(st.sampled_from(steps))
        fields = data.draw(st.fixed_dictionaries(dict.fromkeys(step.inputs(step.relayable), JSON)))
        for user in ("sm", "esm"):
            try:
                reply = gateway.submit(
                    user, Request(kind, step.name, fields, None if step.opens else record.number), pin=PIN
                )
            except Refused as refusal:
                reply = {"message": refusal.message}
            assert reply.get("message") or reply["number"]

    attempt()


@pytest.mark.parametrize("other", [{"gear": "RFJ/S2"}, {"details": "Seen again"}, {"gear": "nowhere"}])
def test_a_key_is_refused_for_any_other_request_and_loses_nothing(other):
    memo = fail(key="one")
    with refused("key-reused", memo.number):
        fail(key="one", **other)
    with refused("key-reused") as caught:
        sm.take(memo, "remark", text="Dark", key="one")
    assert caught.value.source == "Railway Ops' own rule"
    assert fail(key="one", pin="000000", version=7, details=" ", unknown=1) == memo
    assert Record.objects.filter(kind="failure").count() == 1


def test_a_key_kept_by_the_last_release_replays_as_it_did_and_keys_are_kept_thirty_days():
    memo = fail(key="one")
    Replay.objects.update(request="")
    assert fail("RFJ/S2", key="one") == memo
    for days, kept in ((29, 1), (31, 0)):
        with later(days * 24 * 60):
            replays.prune()
        assert Replay.objects.count() == kept


def test_a_record_can_be_refreshed_and_cleaned_and_its_state_stays_protected():
    memo = fail()
    record = memo.record
    esm.take(memo, "acknowledge")
    record.refresh_from_db()
    record.full_clean()
    assert record.state == "acknowledged"
    with pytest.raises(AttributeError):
        record.state = "closed"


def test_a_page_of_the_newest_is_the_same_however_the_stations_share_them():
    for place in range(7):
        station = (sm, sm_jhn)[place % 3 == 0]
        station.take(fail("JHN/S1" if station is sm_jhn else "RFJ/S1", by=station), "cancel", reason="Slip")
    for actor in map(load_actor, ("officer", "sm", "pilot")):
        every = list(visible(KINDS["failure"], actor).order_by("-pk"))
        assert newest(KINDS["failure"], actor, 2) == every[:2]
        assert all(newest(KINDS["failure"], actor, 2, e.pk) == every[n : n + 2] for n, e in enumerate(every, 1))
