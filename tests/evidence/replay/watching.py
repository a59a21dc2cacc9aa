"""Reading a replay's page as its script does, and a desk's yard for comparison."""

import html
import json
import re

from tests.cast import officer
from workflows import clock


def address(start, end, stations=("RFJ",)):
    start, end = (clock.iso(each)[:19] if not isinstance(each, str) else each for each in (start, end))
    return f"/office/replay?{'&'.join(f'stations={code}' for code in stations)}&start={start}&end={end}"


def words_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def figure_in(page):
    """A drawn yard's markup, whole. The SM's gear leads to a report, and an officer's to its history."""
    found = re.search(r"<figure class=\"yard\".*?</figure>", page, re.S)
    return found and " ".join(found[0].replace("/new/failure?gear=", "/gear/").split())


def troubles_in(markup):
    """What is said of each gear of which there is anything to say, drawn or listed."""
    said = re.findall(r'<title>([^<]+)</title>|class="listed[^>]*title="([^"]+)"|class="listed[^>]*>(.*?)</a>', markup)
    return {words for each in said if ": " in (words := words_of("".join(each)))}


class Watched:
    def __init__(self, page):
        self.page = page
        self.reel = json.loads(re.search(r'<script id="reel"[^>]*>(.*?)</script>', page, re.S)[1])
        rows = re.findall(r'<li id="([^"]+)"\s+data-at="([^"]+)"[^>]*>(.*?)</li>', page, re.S)
        self.names = [name for name, _, _ in rows]
        self.times = [clock.parse(f"{at[6:10]}-{at[3:5]}-{at[:2]}T{at[11:]}") for _, at, _ in rows]
        self.rows = [words_of(row) for _, _, row in rows]

    @classmethod
    def between(cls, start, end, stations=("RFJ",)):
        return cls(officer.browser().get(address(start, end, stations)).text)

    def drawing(self, place, station="RFJ"):
        number = [number for since, number in self.reel["cuts"][station] if since <= place][-1]
        return "".join(
            piece for start, end in self.reel["drawings"][number] for piece in self.reel["pieces"][start:end]
        )

    def place_at(self, moment):
        """The last moment of that minute or before it."""
        moment = clock.parse(moment) if isinstance(moment, str) else moment
        return max(place for place, at in enumerate(self.times) if at <= moment)

    def troubles_at(self, moment, station="RFJ"):
        return troubles_in(self.drawing(self.place_at(moment), station))
