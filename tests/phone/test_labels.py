import pytest

from railway_ops.web.qr import qr_code
from tests.cast import PASSWORD, PIN, esm
from workflows.network.models import Gear
from workflows.staff.models import User

pytestmark = pytest.mark.usefixtures("railway")


def test_a_stations_sheet_has_a_label_for_all_the_gear_in_use_that_it_sees(settings):
    settings.PUBLIC_URL = "https://ops.example.org"
    Gear.objects.filter(ref="RFJ/S2").update(retired=True)
    page = esm.browser().get("/labels/RFJ").text
    labelled = {each.ref for each in Gear.objects.all() if qr_code(f"https://ops.example.org/gear/{each.ref}") in page}
    seen = Gear.objects.filter(place__contains="RFJ", retired=False)
    assert (labelled, "RFJ/S1" in labelled) == (set(seen.values_list("ref", flat=True)), True)


def test_one_gears_label_opens_its_page_whatever_is_in_its_name():
    Gear.objects.create(ref="RFJ/Box #2", place="RFJ", kind="other")
    browser, address = esm.browser(), "/gear/RFJ/Box%20%232"
    assert 'href="/labels/RFJ/Box%20%232"' in browser.get(address).text
    assert qr_code(f"http://testserver{address}") in browser.get("/labels/RFJ/Box%20%232").text


@pytest.mark.parametrize("has_a_pin", [True, False])
def test_a_maintainer_who_scans_one_while_signed_out_ends_up_on_its_page(client, has_a_pin):
    if not has_a_pin:
        User.objects.filter(username="esm").update(pin_hash="")
    sign_in = client.get("/gear/RFJ/S1").url
    reply = client.post(sign_in, {"username": "esm", "password": PASSWORD}, follow=True)
    if not has_a_pin:
        reply = client.post("/account", {"password": PASSWORD, "pin": PIN, "pin_again": PIN}, follow=True)
    assert (reply.status_code, reply.request["PATH_INFO"]) == (200, "/gear/RFJ/S1")
