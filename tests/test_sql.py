from datetime import timedelta

import pytest
from django.db import DatabaseError

from tests.cast import acknowledged, ask
from tests.engine.reaching import REACH
from workflows import clock, sql
from workflows.engine import queries
from workflows.engine.models import Advice
from workflows.engine.procedure import KINDS
from workflows.staff.models import Posting, Role, User
from workflows.wording import say

pytestmark = pytest.mark.django_db


def values(row):
    return [(type(value), value) for value in (getattr(row, each.attname) for each in row._meta.concrete_fields)]


@pytest.mark.parametrize("kind", REACH)
def test_a_record_is_read_as_the_orm_reads_it(kind):
    paper = list(REACH[kind].values())[-1]()
    (found,) = queries.of_these_kinds(KINDS.values(), [paper.number])
    assert (type(found), values(found), found._state.adding) == (KINDS[kind], values(paper.record), False)


def test_only_the_kinds_asked_for_are_given():
    memo, notice = acknowledged(), ask()
    assert queries.records(KINDS["failure"], [memo.number, notice.number, "RFJ/FM/2001/0001"]) == [memo.record]


@pytest.mark.parametrize("model", [Advice, Posting, User])
def test_a_row_is_read_as_the_orm_reads_it(model):
    acknowledged()
    assert list(map(values, sql.select(model, "ORDER BY id", []))) == list(map(values, model.objects.order_by("pk")))


@pytest.mark.parametrize("kind", REACH)
def test_a_list_of_values_is_read_as_the_orm_reads_it(kind):
    list(REACH[kind].values())[-1]()
    records, names = KINDS[kind].objects.order_by("pk"), [each.name for each in KINDS[kind]._meta.concrete_fields]
    assert repr(sql.values_list(records, names)) == repr(list(records.values_list(*names)))
    assert sql.values_list(records.none(), names) == sql.values_list(records.filter(serial=0), names) == []


def test_rows_are_written_as_the_orm_writes_them_and_each_gets_its_own_id(monkeypatch):
    monkeypatch.setattr(sql, "ROWS_AT_ONCE", 2)
    record, now = acknowledged().record, clock.now()

    def advices():
        texts = (say("Records: {count}", count=count) for count in range(5))
        return [Advice(record_id=record.pk, role=Role.MAINTAINER, text=text, sent_at=now) for text in texts]

    sql.insert(Advice, ours := advices())
    for one, other in zip(ours, Advice.objects.bulk_create(advices()), strict=True):
        assert values(Advice.objects.get(pk=one.pk))[1:] == values(Advice.objects.get(pk=other.pk))[1:]


def test_only_the_fields_named_are_saved_in_each_of_a_records_tables():
    memo = acknowledged()
    record = memo.record
    record.linked, record.work_done, record.details = ["RFJ/FM/2001/0001"], "Renewed", "Not to be saved"
    sql.save(record, {"linked", "work_done"})
    stored = KINDS["failure"].objects.get(pk=record.pk)
    assert (stored.linked, stored.work_done) == (record.linked, "Renewed")
    assert stored.details != record.details
    record.pk = 0
    with pytest.raises(DatabaseError, match="is not in workflows_record"):
        sql.save(record, {"linked"})


def test_a_time_in_ist_and_a_choice_are_compared_as_they_are_stored():
    acknowledged()
    sent = Advice.objects.filter(role=Role.MAINTAINER).get().sent_at.astimezone(clock.IST)
    since = "SELECT sent_at FROM workflows_advice WHERE role = %s AND sent_at >= %s"
    assert [sql.moment(at) for (at,) in sql.rows(since, [Role.MAINTAINER, sent])] == [sent]
    assert sql.rows(since, [Role.MAINTAINER, sent + timedelta(microseconds=1)]) == []


def test_who_is_posted_at_a_station_is_told_by_its_whole_code_or_by_its_division():
    def maintainers(**divisions):
        return {each.user: each.stations for each in queries.posted_at(divisions, [Role.MAINTAINER], also=["esm2"])}

    Posting.objects.filter(role=Role.MAINTAINER).update(stations=["RFJX"])
    Posting.objects.filter(user__username="esm").update(stations=["JHN", "RFJ"])
    Posting.objects.filter(user__username="lapsed").update(stations=[], division="DDU")
    assert maintainers(RFJ="DDU", GAYA="DNR") == {"esm": ["RFJ"], "lapsed": ["RFJ"], "esm2": []}
    User.objects.filter(username="esm").update(is_active=False)
    assert maintainers(RFJ="DNR") == {"esm2": []}
