import html
import re

import pytest

from railway_ops.yards.patterns import STANDARD
from tests.cast import officer
from tests.yards.rafiganj import LINES, draw, read
from workflows.network.diagrams.models import Diagram, plan_of
from workflows.network.models import Gear, Route

pytestmark = pytest.mark.usefixtures("railway")

RFJ, IMGE = "/administration/yards/RFJ", "/administration/yards/IMGE"


def fields(page):
    """What a browser would send from the writing form."""
    form = page.text.split('class="writing"')[1]
    sent = dict(re.findall(r'<input\s+[^>]*?name="([^"]+)"\s+value="([^"]*)"', form))
    for name, options in re.findall(r'<select [^>]*name="([^"]+)">(.*?)</select>', form, re.S):
        sent[name] = next(iter(re.findall(r'value="(\w+)" selected', options)), "")
    sent["text"] = re.search(r'<textarea.*?104">(.*?)</textarea>', form, re.S)[1]
    return {html.unescape(name): html.unescape(value) for name, value in sent.items()}


def values(page, name):
    return [html.unescape(each) for each in re.findall(rf'name="{name}"\s+value="([^"]*)"', page.text)]


def test_a_preview_draws_what_is_typed_and_saves_nothing():
    page = officer.browser().post(RFJ, {"text": "\n".join(LINES)})
    assert "<title>Signal S7, Down Advanced Starter</title>" in page.text
    assert "It leaves out point 31/32 in Normal" in page.text
    assert not Diagram.objects.exists()


def test_a_bad_line_is_named_by_its_number_and_nothing_typed_is_lost():
    page = officer.browser().post(RFJ, {"text": "Main: S1> 4T\n\nLoop: S2", "save": ""})
    assert page.status_code == 422
    assert "Line 3: signal S2 needs one direction" in page.text
    assert fields(page)["text"] == "Main: S1> 4T\n\nLoop: S2"


@pytest.mark.parametrize("layout", STANDARD)
def test_a_standard_layout_creates_its_gear_and_is_logged(layout):
    browser = officer.browser()
    saved = browser.post(IMGE, fields(browser.get(IMGE, {"from": layout})) | {"save": ""})
    assert saved.url == f"{IMGE}/routes"
    assert {gear.name for gear in Gear.objects.filter(place="IMGE")} == {*plan_of("IMGE").gear, "CH1"}
    assert "yards: IMGE" in browser.get("/administration/log").text


def test_another_stations_yard_is_copied_with_this_stations_sections(drawn):
    browser = officer.browser()
    browser.post(IMGE, fields(browser.get(IMGE, {"from": "RFJ"})) | {"save": ""})
    assert plan_of("IMGE").lines[2].written == "RFJ-IMGE <S8 <21B 6X <S2 IMGE-GRRU"
    assert Gear.objects.get(ref="IMGE/21B").crossover == "21"


def test_new_gear_is_shown_before_it_is_created_and_its_kind_can_be_changed():
    browser = officer.browser()
    page = browser.post(IMGE, {"text": "Main: S1> 7T", "save": ""})
    assert (page.status_code, Gear.objects.filter(place="IMGE").count()) == (422, 0)
    browser.post(IMGE, fields(page) | {"kind 7T": "axle_counter", "save": ""})
    assert {gear.name: gear.kind for gear in Gear.objects.filter(place="IMGE")} == {
        "S1": "signal",
        "7T": "axle_counter",
    }


def test_one_administrator_does_not_unknowingly_replace_anothers_diagram(tmp_path):
    browser = officer.browser()
    mine = fields(browser.get(RFJ)) | {"text": "Main: S1> 4T", "save": ""}
    draw(tmp_path)
    page = browser.post(RFJ, mine)
    assert plan_of("RFJ") == read()
    browser.post(RFJ, fields(page) | {"save": ""})
    assert plan_of("RFJ") == read("Main: S1> 4T")


def test_a_route_that_leaves_out_a_point_is_marked_until_it_is_mended(drawn):
    browser = officer.browser()
    Route.objects.filter(ref="RFJ/DN-MAIN").update(line_number=2)
    assert "To mend: 3" in browser.get("/administration/yards").text
    for mending in values(browser.get(f"{RFJ}/routes"), "mend"):
        browser.post(f"{RFJ}/routes", {"mend": mending})
    route = Route.objects.get(ref="RFJ/DN-MAIN")
    assert (route.normal, route.line_number) == (["RFJ/21A", "RFJ/23", "RFJ/31/32"], 2)
    assert "To mend" not in browser.get("/administration/yards").text


def test_only_ticked_drafts_become_routes_and_showing_one_keeps_the_ticks(drawn):
    browser = officer.browser()
    Route.objects.all().delete()
    first, second, *_ = values(browser.get(f"{RFJ}/routes"), "draft")
    page = browser.post(f"{RFJ}/routes", {"draft": second, "show": first})
    assert (page.text.count(" checked>"), '<path class="path"' in page.text) == (1, True)
    browser.post(f"{RFJ}/routes", {"draft": second, "add": ""})
    assert [route.reverse for route in Route.objects.all()] == [["RFJ/23", "RFJ/31/32"]]
    assert browser.post(f"{RFJ}/routes", {"draft": second, "add": ""}).status_code == 422
    assert second not in values(browser.get(f"{RFJ}/routes"), "draft")
