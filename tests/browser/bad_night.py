"""A bad night at Bhabua Road, on top of what the demo has open there: signal S10 and a request for 3T."""

import re
from datetime import timedelta
from urllib.parse import urlencode

from django.utils import timezone

from railway_ops.demo import PIN


def post(screen, address, minutes_ago=0, **typed):
    """Send a form without drawing it."""
    page = screen.page.request.get(address).text()
    kept = dict(re.findall(r'name="(csrfmiddlewaretoken|version|plan)"\s+value="([^"]*)"', page))
    if minutes_ago:
        typed["at"] = typed["sure"] = f"{timezone.localtime() - timedelta(minutes=minutes_ago):%Y-%m-%dT%H:%M}"
    body = urlencode(kept | {"pin": PIN} | typed, doseq=True)
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = screen.page.request.post(address, data=body, headers=headers, max_redirects=0)
    assert reply.status == 302, re.findall(r'id="refusal".*?</div>', reply.text(), re.S)
    return "/records/" + "".join(re.findall(r"[A-Z]+/[A-Z]+/\d+/\d+", reply.headers["location"]))


def fail(sm, gear, symptom, minutes_ago, protected=True, **more):
    memo = post(sm, f"/new/failure?gear={gear}", minutes_ago, gear=gear, symptom=symptom, **more)
    if protected:
        post(sm, f"{memo}/protect", signal_at_on="yes", hand_signaller="Pointsman on duty")
    return memo


def bad_night(sm, esm):
    """Nine items are then out of use, and three trains wait."""
    point = fail(sm, "BBU/103", "damaged", 28)
    track = fail(sm, "BBU/1T", "shows_occupied", 18, protected=False)
    fail(sm, "BBU/LC12", "damaged", 9, protected=False)
    fail(sm, "BBU/S6", "blank", 7)
    fail(sm, "BBU/4T", "shows_occupied", 6, protected=False)
    fail(sm, "BBU-PSE/A501", "blank", 4, protected=False, also=["BBU-PSE/A502", "BBU-PSE/A503"])
    for memo in (point, track):
        post(esm, f"{memo}/acknowledge")
    for train, route, minutes in (("13009", "S1-MAIN", 14), ("12381", "S1-LOOP", 6), ("BOXN-221", "S10-OUT", 2)):
        post(sm, "/new/waiting-train", minutes, train=train, route=f"BBU/{route}")
