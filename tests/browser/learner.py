"""Someone who knows nothing of the railway, and presses wherever a drill points."""

from playwright.sync_api import expect

WINDOW = {"width": 1366, "height": 768}
POINTING = "#ring[data-settled]"
SEALED = "iframe.paper"


class Learner:
    def __init__(self, screen):
        self.screen, self.page, self.presses = screen, screen.page, 0
        self.page.emulate_media(reduced_motion="reduce")

    def start(self, invitation):
        self.page.goto("/drills")
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=invitation).click()

    @property
    def story(self):
        return self.page.locator("#turn").inner_text()

    def look(self):
        """The middle of the ring and its label, once it is still. Nothing, once the sealed form is shown."""
        shown = self.page.wait_for_function(
            """([pointing, sealed]) => {
                const ring = document.querySelector(pointing), box = ring?.getBoundingClientRect();
                if (ring) return [box.x + box.width / 2, box.y + box.height / 2, ring.innerText];
                return document.querySelector(sealed) && [];
            }""",
            arg=[POINTING, SEALED],
            timeout=60_000,
        )
        return shown.json_value()

    def follow(self, until=None, before_each=None):
        """To the sealed form, or until these words are in the story or on the ring."""
        for _ in range(200):
            if not (ring := self.look()) or (until and until in self.story + ring[2]):
                assert bool(ring) == bool(until)
                return
            if before_each:
                before_each(*ring)
            self.page.mouse.click(*ring[:2])
            self.presses += 1
        raise AssertionError(f"The drill goes round in circles: {self.story} {ring}")

    def seat(self, post):
        return self.page.frame_locator(f"iframe[title='{post}']")

    def is_told(self, words):
        expect(self.page.locator("#turn")).to_contain_text(words)
