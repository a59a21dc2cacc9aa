import pytest

from railway_ops.records.incidents import group
from tests.cast import acknowledged, ask, authorise, esm, fail, inspected, later, offer, rectify, secure, sm, working

pytestmark = pytest.mark.usefixtures("railway")


def grouped(*papers):
    return {each.title: [one.number for one in each.records] for each in group(paper.record for paper in papers)}


def test_the_records_of_one_failed_point_are_one_incident(django_assert_num_queries):
    check = inspected()
    memo = sm.take(check, "declare_failure").follow("failure")
    notice = working("RFJ/23")
    papers = [check, memo, notice, offer(notice)]
    records = [paper.record for paper in papers]
    with django_assert_num_queries(0):
        (incident,) = group(records)
        assert incident.title == "Point 23 will not set Normal"
    assert (incident.main.number, incident.records) == (memo.number, records)


def test_an_authority_over_two_troubles_does_not_merge_them():
    point, signal = fail("RFJ/23"), fail("RFJ/S1", symptom="blank")
    securing, authority = secure(), authorise()
    assert grouped(point, signal, securing, authority) == {
        "Point 23: failed": [point.number, securing.number, authority.number],
        "Signal S1 shows no light": [signal.number],
    }


def test_work_on_gear_whose_memo_has_closed_is_an_incident_of_its_own():
    memo = sm.take(rectify(acknowledged()), "close", tested=True)
    with later(5):
        notice = ask("RFJ/S1")
    assert list(grouped(memo, notice)) == ["Signal S1: failed", "Signal S1: disconnection asked for 30 min"]


def test_a_further_symptom_on_the_unsafe_side_becomes_the_title():
    memo = sm.take(esm.take(fail(symptom="blank"), "acknowledge"), "add_symptom", symptom="stuck_off")
    assert list(grouped(memo)) == ["Signal S1 is stuck at OFF"]
