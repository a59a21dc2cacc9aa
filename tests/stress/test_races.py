"""Rivals, each through a web process of their own. Whatever the order, one wins and the other is told who."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest

from tests.servers import eventually
from tests.stress.audit import gaps
from tests.stress.sites import at_once, done, path_to

SM, MAINTAINER = "SM Rafiganj", "Maintainer Rafiganj"
NOTICE = {"work": "Renew contacts", "repercussion": "S1 at ON", "minutes": 30}
WAITING = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


@contextmanager
def held_at_the_lock(site, rivals):
    """Let rivals pass their first checks and then wait together, since chance alone seldom lines them up."""
    with site.connect() as database:
        if site.redis:
            database.execute("BEGIN")
            database.execute("SELECT 1 FROM workflows_chain ORDER BY name FOR NO KEY UPDATE")
            yield
            eventually(lambda: site.rows(WAITING)[0][0] >= rivals)
        else:
            database.execute("BEGIN IMMEDIATE")
            yield
            # SQLite does not say who waits. A rival who is later than this only makes the race an easier one.
            time.sleep(0.2)


@pytest.fixture(params=["held at the lock", "at once", "left first", "right first"])
def race(request, site):
    """The last two make sure that each rival is seen to lose."""

    def run(left, right):
        if request.param == "held at the lock":
            with ThreadPoolExecutor(2) as pool, held_at_the_lock(site, 2):
                answers = [pool.submit(left), pool.submit(right)]
            return [answer.result() for answer in answers]
        if request.param == "at once":
            return at_once(left, right)
        return [left(), right()] if request.param == "left first" else [right(), left()][::-1]

    return run


def one_wins(answers, names, codes):
    """Give the winner's place and record. `codes` is what each rival is told on losing."""
    assert sorted(status for status, _ in answers) in ([200, 409], [201, 409]), answers
    loser = [status for status, _ in answers].index(409)
    winner, refusal = 1 - loser, answers[loser][1]
    assert refusal["code"] == codes[loser], refusal
    assert names[winner] in refusal["message"]
    return winner, answers[winner][1]


@pytest.fixture
def sm(site):
    return site.caller("sm")


@pytest.fixture
def esm(site):
    return site.caller("esm", "second")


def withdraw(esm, notice):
    done(esm.post(path_to(notice, "withdraw"), {"reason": "Not today", "untouched": True}))


@pytest.mark.parametrize("with_version", [True, False], ids=["as a page sends it", "with no version"])
def test_allow_against_withdraw(race, sm, esm, with_version):
    notice = done(esm.post("disconnection", NOTICE | {"gear": ["RFJ/31/32"]}))
    seen = {"version": notice["version"]} if with_version else {}
    answers = race(
        partial(sm.post, path_to(notice, "allow"), seen),
        partial(esm.post, path_to(notice, "withdraw"), seen | {"reason": "Not today"}),
    )
    codes = ["stale", "stale"] if with_version else ["wrong-state", "work-started"]
    winner, record = one_wins(answers, [SM, MAINTAINER], codes)
    assert (record["state"], record["version"]) == (["allowed", "withdrawn"][winner], notice["version"] + 1)
    if winner == 0:
        withdraw(esm, notice)


def test_securing_against_starting_work(race, sm, esm):
    notice = done(esm.post("disconnection", NOTICE | {"gear": ["RFJ/21A"]}))
    done(sm.post(path_to(notice, "allow"), {}))
    done(esm.post(path_to(notice, "pause"), {}))
    clamped = {"gear": "RFJ/21A", "position": "normal", "clamped": True, "padlocked": True, "both_ends": True}
    answers = race(
        partial(sm.post, "securing", clamped | {"by": "Pointsman on duty"}),
        partial(esm.post, path_to(notice, "start"), {}),
    )
    winner, record = one_wins(answers, [SM, MAINTAINER], ["work-in-progress", "still-secured"])
    if winner == 0:
        done(sm.post(path_to(record, "release"), {}))
    offer = done(esm.post("reconnection", {"disconnection": notice["id"], "work_done": "None", "work_stopped": True}))
    lines = [(gear, position) for gear in ("RFJ/21A", "RFJ/21B") for position in ("normal", "reverse")]
    tests = [{"gear": gear, "position": position, "agrees": True} for gear, position in lines]
    done(sm.post(path_to(offer, "accept"), {"tests": tests}))


@pytest.fixture(scope="module")
def two_posts(site, tmp_path_factory):
    """Both steps are an SM's, so they can race only where two are on duty."""
    yard = tmp_path_factory.mktemp("yard")
    (yard / "gear.csv").write_text("place,name,kind\nGAYA,S1,signal\nGAYA,5,point\n")
    (yard / "routes.csv").write_text("place,name,signal,line,normal,reverse\nGAYA,DN-MAIN,S1,Down Main,5,\n")
    (yard / "staff.csv").write_text(
        "user,name,designation,role,division,stations,competency_until\n"
        "esm,Maintainer Rafiganj,ESM/RFJ,maintainer,DDU,RFJ GAYA,2098-03-31\n"
    )
    site.run("load_network", yard)
    north, south = site.caller("sm.gaya"), site.caller("relief", "second")
    done(north.post("duty", {"station": "GAYA", "post": "North"}))
    done(south.post("duty", {"station": "GAYA", "post": "South"}))
    done(north.post("failure", {"gear": "GAYA/S1", "symptom": "blank"}))
    return north, south


def test_an_authority_against_a_disconnection(race, two_posts, esm):
    north, south = two_posts
    notice = done(esm.post("disconnection", NOTICE | {"gear": ["GAYA/5"]}))
    answers = race(
        partial(north.post, "authority", {"route": "GAYA/DN-MAIN", "train": "12301", "route_set": True}),
        partial(south.post, path_to(notice, "allow"), {}),
    )
    winner, record = one_wins(answers, ["SM Gaya", "Leave Reserve SM"], ["secure-first", "train-authorised"])
    if winner == 0:
        done(north.post(path_to(record, "train_passed"), {}))
    withdraw(esm, notice)


def test_both_ends_ask_for_the_direction(race, site):
    ends = [site.caller("sm.imge"), site.caller("sm.grru", "second")]
    answers = race(*(partial(end.post, "direction", {"section": "IMGE-GRRU"}) for end in ends))
    winner, record = one_wins(answers, ["SM Ismailpur", "SM Guraru"], ["already-open"] * 2)
    assert record["station"] == ["IMGE", "GRRU"][winner]
    done(ends[winner].post(path_to(record, "end"), {}))


def test_the_same_key_twice_takes_each_step_once(race, request, site):
    def twice(path, body):
        key, before = {"Idempotency-Key": f"{request.node.name} {path}"}, site.count("workflows_entry")
        first, second = race(*(partial(site.caller("sm", web).post, path, body, **key) for web in ("web", "second")))
        assert (first, site.count("workflows_entry")) == (second, before + 1)
        return done(first)

    # Nothing but the key stops a second memo on unlisted gear.
    memo = twice("failure", {"gear": "RFJ/?", "gear_text": "Shunt signal", "symptom": "blank"})
    twice(path_to(memo, "cancel"), {"reason": "It was lit"})


def test_twenty_memos_at_once_at_one_station_are_numbered_without_a_gap(site):
    def report(place):
        sm = site.caller("sm", ("web", "second")[place % 2])
        return sm.post("failure", {"gear": "RFJ/?", "gear_text": f"Shunt signal {place}", "symptom": "blank"})

    def refused():
        return site.caller("sm").post("failure", {"gear": "RFJ/S8", "symptom": "blank"})

    first = done(refused())
    # Those that are refused have drawn a number too, and must give it back.
    answers = at_once(*(partial(report, place) for place in range(20)), *[refused] * 4)
    assert [status for status, _ in answers] == [201] * 20 + [409] * 4
    serials = sorted(int(memo["number"].rpartition("/")[2]) for memo in [first, *map(done, answers[:20])])
    assert serials == list(range(serials[0], serials[0] + 21))
    assert gaps(site) == []


def test_steps_that_lock_two_stations_from_opposite_ends_never_deadlock(site):
    def rounds(user, web, section):
        sm, won = site.caller(user, web), 0
        for _ in range(10):
            status, reply = sm.post("direction", {"section": section})
            if status != 409:
                done(sm.post(path_to(done((status, reply)), "end"), {}))
                won += 1
        return won

    ends = [("sm.jhn", "web", "JHN-RFJ"), ("sm", "second", "JHN-RFJ")]
    ends += [("sm.imge", "web", "IMGE-GRRU"), ("sm.grru", "second", "IMGE-GRRU")]
    before = site.count("workflows_record")
    assert sum(at_once(*(partial(rounds, *end) for end in ends))) == site.count("workflows_record") - before > 0
    assert gaps(site) == []
