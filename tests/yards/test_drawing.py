import re

import pytest
from django.template import Context, Template
from django.test import RequestFactory
from django.utils import translation

from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.reading import BadFiles
from tests.cast import allowed, ask, controller, fail, inspected, pilot, secure, sm, sm_gaya, sm_jhn
from tests.yards.rafiganj import sheet, yards
from workflows.engine.archive import actor_and_yard, stored_situation

pytestmark = pytest.mark.usefixtures("drawn")


def visit(person):
    request = RequestFactory().get("/")
    request.actor, yard = actor_and_yard(person.user)
    request.situation = stored_situation(yard)
    return request


def shown(call='"RFJ"', person=sm, request=None, **context):
    return Template(f"{{% yard {call} %}}").render(Context({"request": request or visit(person), **context}))


def gear(html):
    """By spoken name: its classes, its address and its shapes."""
    found = re.findall(r'<a\s+class="([^"]*)"\s+href="([^"]*)"><title>(.*?)</title>(.*?)</a>', html)
    return {name: (classes, address, shapes) for classes, address, name, shapes in found}


def test_gear_in_service_leads_the_sm_to_report_it_and_others_to_its_history():
    assert gear(shown())["Point 31/32, Siding"][1] == "/new/failure?gear=RFJ/31/32"
    assert gear(shown(person=controller))["Point 31/32, Siding"][1] == "/gear/RFJ/31/32"
    assert "this is not the panel" in shown()


def test_each_state_is_spoken_has_a_mark_of_its_own_and_opens_its_trouble():
    memo, notice, request, check = fail("RFJ/23"), allowed("RFJ/6X"), ask("RFJ/4T"), inspected("RFJ/31/32")
    secure("RFJ/23", "reverse")
    drawing = gear(shown())
    troubles = {
        "Point 23, Loop: Failed, Clamped in Reverse": memo,
        "Axle counter 6X, Up Main: Disconnected": notice,
        "Track circuit 4T, Down Main: Asked for": request,
        "Point 31/32, Siding: Suspect": check,
    }
    assert [drawing[name][1] for name in troubles] == [f"/incidents/{each.number}" for each in troubles.values()]
    assert len({re.search(r'class="mark"\s+d="M\d+ \d+(.*?)"', drawing[name][2])[1] for name in troubles}) == 4
    assert "23 · clamped R" in drawing["Point 23, Loop: Failed, Clamped in Reverse"][2]
    assert drawing["Signal S1, Down Home: Keep at ON"][0] == "signal at-on"


def test_gear_in_a_section_is_listed_and_its_trouble_heads_the_drawing():
    memo = fail("JHN-RFJ/BI")
    head, caption = shown().split('class="pans"')
    assert f"/incidents/{memo.number}" in head
    assert "RFJ-IMGE/A71" not in head
    assert "/new/failure?gear=RFJ-IMGE/A71" in caption


def test_a_route_is_drawn_with_each_defect_on_its_path_named():
    fail("RFJ/LC9"), fail("RFJ/6X")
    html = shown('"RFJ" route="RFJ/DN-LOOP"')
    assert '<path class="path"' in html
    told = html.split("<figcaption>")[1]
    assert "Gate LC9: Failed" in told
    assert "6X" not in told


def test_barred_routes_are_drawn_and_named_and_both_ends_of_a_crossover_are_in_focus():
    html = shown('"RFJ" focus="RFJ/21A" barred=routes', routes=["RFJ/UP-MAIN", "RFJ/DN-CROSS"])
    assert '<path class="barred"' in html
    assert "Routes that it would bar" in html
    assert "S2 to Up Main, S1 to Up Main" in html
    assert [name[:9] for name, (classes, _, _) in gear(html).items() if "focus" in classes] == [
        "Point 21A",
        "Point 21B",
    ]


def test_the_caller_can_say_where_gear_leads():
    fail("RFJ/LC9")
    drawing = gear(shown('"RFJ" links=links report="/ask?gear="', links={"RFJ/LC9": "/incident"}))
    assert (drawing["Gate LC9: Failed"][1], drawing["Point 23, Loop"][1]) == ("/incident", "/ask?gear=RFJ/23")


def test_nothing_is_shown_without_a_diagram_or_to_one_who_does_not_see_the_station():
    assert [shown('"JHN"', sm_jhn).strip(), shown(person=pilot).strip(), shown(person=sm_gaya).strip()] == [""] * 3


def test_names_stay_text(tmp_path):
    sheet(tmp_path, "gear", ["place", "name", "kind", "description"], ["RFJ", 'A"<b>&x', "other", "<i>old</i>"])
    yards(tmp_path, '<u>Main</u>: S1> A"<b>&x')
    load(tmp_path)
    html = shown()
    assert "&lt;u&gt;Main" in html
    assert not re.search(r'<u>|<i>|A"<b>', html)


def test_the_neighbours_are_named_in_hindi():
    with translation.override("hi"):
        assert "जाखिम" in shown()


def test_a_desk_that_has_read_its_holds_draws_its_yard_with_no_query(django_assert_num_queries):
    shown()
    request = visit(sm)
    request.situation.survey("RFJ")
    with django_assert_num_queries(0):
        assert "<svg" in shown(request=request)


def test_a_stations_page_has_its_yard_and_what_is_open_and_works_without_a_diagram():
    memo = fail("RFJ/4T")
    page = controller.browser().get("/stations/RFJ?route=DN-MAIN").text
    assert memo.number in page
    assert '<path class="path"' in page
    assert page.count("Has gear out of use") == 1
    assert "/new/failure?gear=JHN/S1" in sm_jhn.browser().get("/stations/JHN").text
    assert sm_gaya.browser().get("/stations/RFJ").status_code == 404


def test_a_stations_page_is_sent_again_only_when_something_has_happened():
    browser = controller.browser()
    poll = re.search(r'id="live"\s+hx-get="(.*?)"', browser.get("/stations/RFJ").text)[1]
    assert browser.get(poll, headers={"HX-Request": "true"}).status_code == 204
    fail("RFJ/LC9")
    assert "Gate LC9: Failed" in controller.browser().get(poll, headers={"HX-Request": "true"}).text


def test_a_relay_room_is_neither_listed_nor_drawn(tmp_path):
    load(sheet(tmp_path, "gear", ["place", "name", "kind"], ["RFJ", "RR", "relay_room"]))
    assert "RFJ/RR" not in shown()
    with pytest.raises(BadFiles, match="RR is not on the line"):
        load(yards(tmp_path, "Main: S1> RR"))
