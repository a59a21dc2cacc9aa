"""Help leads from each page to its part of the manual, which the site serves itself."""

import html
import re
from urllib.parse import urljoin

import pytest
from django.urls import get_resolver

from railway_ops.rulebook import topics
from railway_ops.web.kinds import SITES
from tests.cast import fail, officer, pilot, sm
from tests.test_manual import ROOT

pytestmark = pytest.mark.usefixtures("railway")


def help_from(browser, page):
    link = re.search(r'href="(/help\?[^"]+)"', browser.get(page).text)[1]
    return browser.get(html.unescape(link))


def test_help_leads_to_the_part_that_explains_the_page():
    memo, browser = fail(), sm.browser()
    assert help_from(browser, "/keys").url == "/manual/keys-and-counters.md#the-relay-rooms-key"
    assert help_from(browser, "/new/failure").url == "/manual/roles/station-master.md#a-failure"
    assert help_from(browser, memo.page).url == "/manual/roles/station-master.md#a-failure"
    assert help_from(browser, f"{memo.page}/correct").url == "/manual/using.md#mistakes"
    assert help_from(officer.browser(), "/office/meeting").url == "/manual/office.md#the-morning-meeting"


def test_from_a_desk_it_gives_short_answers_and_the_roles_own_page():
    page = help_from(sm.browser(), "/").text
    assert "A train is waiting" in page
    assert 'href="/manual/roles/station-master.md"' in page


def test_a_reader_of_hindi_is_answered_in_hindi_first():
    (browser := sm.browser()).post("/language", {"language": "hi"})
    page = help_from(browser, "/keys").text
    assert "A train is waiting" not in page
    assert 'href="/manual/keys-and-counters.md#the-relay-rooms-key"' in page


@pytest.mark.parametrize("path", ["", "/nowhere", "//elsewhere.example", "/new/nothing", "/records/RFJ/FM/2020/9999"])
def test_an_unknown_page_has_the_short_answers(path):
    assert "A train is waiting" in sm.browser().get("/help", {"on": path}).text


def test_help_does_not_tell_whether_a_record_out_of_sight_exists():
    assert pilot.browser().get("/help", {"on": fail().page}).status_code == 200


def test_every_part_that_help_names_is_there():
    browser = sm.browser()
    for part in {*topics.PARTS, *topics.ROLES.values(), *(site.manual for site in SITES.values())}:
        name, _, anchor = part.partition("#")
        page = browser.get(f"/manual/{name}")
        assert page.status_code == 200, part
        assert not anchor or f'id="{anchor}"' in page.text, part
    assert {route for routes in topics.PARTS.values() for route in routes} <= set(get_resolver().reverse_dict)


def test_the_whole_manual_is_reached_from_its_contents_with_no_other_site():
    browser, waiting, served = sm.browser(), ["/manual/README.md"], {}
    anchored = []
    while waiting:
        if (address := waiting.pop()) in served:
            continue
        reply = browser.get(address)
        assert reply.status_code == 200, address
        served[address] = "" if reply.streaming else reply.text.partition("<article")[2]
        for link in re.findall(r'(?:href|src)="([^"]+)"', served[address]):
            target, _, anchor = urljoin(address, link).partition("#")
            assert target.startswith("/manual/"), (address, link)
            waiting.append(target)
            anchored += [(target, anchor)] if anchor else []
    assert {f"/manual/{page.relative_to(ROOT / 'docs')}" for page in ROOT.glob("docs/**/*.md")} <= set(served)
    assert [each for each in anchored if f'id="{each[1]}"' not in served[each[0]]] == []


@pytest.mark.parametrize("name", ["../pyproject.toml", "%2e%2e/run", "roles", "missing.md"])
def test_nothing_else_is_served(name):
    assert sm.browser().get(f"/manual/{name}").status_code == 404
