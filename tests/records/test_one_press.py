import re

import pytest
from django.template import RequestContext, Template
from django.test import RequestFactory

from tests.cast import acknowledged, allowed, esm, fail, sm
from workflows.engine.archive import load_actor, stored_situation
from workflows.engine.history import entries_of
from workflows.procedures.failure import Failure

pytestmark = pytest.mark.usefixtures("railway")


def button(person, paper, step):
    request = RequestFactory().get("/")
    request.actor, request.situation = load_actor(person.user), stored_situation()
    return Template("{% lead_button lead %}").render(RequestContext(request, {"lead": paper.record.lead(step)}))


def press(person, html, **changed):
    sent = dict(re.findall(r'name="(\w+)"\s+value="([^"]*)"', html))
    return person.browser().post(re.search('action="([^"]+)"', html)[1], sent | changed)


def test_a_step_that_asks_nothing_is_taken_once_however_often_it_is_pressed():
    memo = acknowledged()
    html = button(esm, memo, "arrive")
    assert [press(esm, html).url for _ in range(2)] == ["/", "/"]
    assert [entry.content["step"] for entry in entries_of(memo.number)].count("arrive") == 1


def test_a_step_with_a_pin_an_input_or_a_caller_is_a_link():
    memo = fail()
    assert "<form" not in button(esm, memo, "acknowledge") + button(sm, memo, "protect")
    assert "<form" not in button(sm, esm.take(memo, "acknowledge"), "arrive")


def test_a_press_on_a_record_that_has_since_changed_is_refused():
    memo = acknowledged()
    html = button(esm, memo, "arrive")
    sm.take(memo, "add_symptom", symptom="stuck_off")
    assert "has changed since you read it" in press(esm, html).text
    assert memo.now.arrived_at is None


def test_a_caution_that_arose_after_the_button_was_drawn_is_shown_first(monkeypatch):
    memo = acknowledged()
    html = button(esm, memo, "arrive")
    monkeypatch.setattr(Failure, "cautions", lambda *_: ["A train is approaching."])
    assert "A train is approaching." in press(esm, html).text
    assert memo.now.arrived_at is None
    assert "<form" not in button(esm, memo, "arrive")


def test_a_press_leads_back_only_to_a_page_of_ours():
    notice = allowed()
    assert notice.number in press(esm, button(esm, notice, "start"), pressed_on="//elsewhere.invalid/").url


def test_what_a_press_states_is_shown_beside_it():
    notice = allowed()
    assert notice.record.steps["pause"].statement in button(esm, notice, "pause")
