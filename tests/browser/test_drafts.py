"""Nothing unseen is ever signed."""

from datetime import timedelta

from playwright.sync_api import expect

from railway_ops.demo import PIN
from tests.servers import Installation
from workflows import clock

DETAILS = "Flashing since the goods train"


def begin_a_report(sm, *choices):
    sm.page.goto("/new/failure")
    sm.choose(*choices)
    sm.page.click(".more summary")
    sm.answer(details=DETAILS, at=clock.iso(clock.now() - timedelta(minutes=20))[:16])


def is_empty(sm):
    for name in ("details", "at"):
        expect(sm.page.locator(f"[name={name}]")).to_have_value("")
    expect(sm.page.locator("form.step :checked")).to_have_count(0)


def test_what_was_typed_of_one_gear_never_comes_back_unasked_into_the_memo_of_another(enter):
    sm = enter("sm.bbu")
    begin_a_report(sm, "103", "No indication, or flashing")
    sm.send()
    expect(sm.page.locator("[name=details]")).to_have_value(DETAILS)
    sm.page.goto("/new/failure")
    is_empty(sm)
    expect(sm.page.locator("[data-draft]")).to_be_hidden()

    begin_a_report(sm, "S1", "No light")
    sm.page.click(".more summary")
    expect(sm.page.locator("[name=at]")).to_be_visible()
    sm.page.reload()
    expect(sm.page.locator("[name=details]")).to_have_value(DETAILS)
    sm.desk()
    sm.page.go_back()
    is_empty(sm)
    expect(sm.page.locator("[data-draft]")).to_contain_text(DETAILS)
    sm.looks_right("draft")
    sm.click("Bring it back")
    expect(sm.page.locator("[data-summary]")).to_contain_text(DETAILS)
    expect(sm.page.locator("[name=at]")).to_be_visible()

    sm.desk()
    sm.click("Report a failure")
    sm.choose("S2", "No light")
    sm.sign()
    sm.sees("Failure memo issued")
    assert DETAILS not in sm.page.content()
    assert "(entered" not in sm.page.content()


def test_gear_that_is_not_shown_is_found_with_or_without_javascript(enter, tmp_path):
    (folder := tmp_path / "more").mkdir()
    rows = (f"BBU,X{number}T,track_circuit,Siding {number}" for number in range(300))
    (folder / "gear.csv").write_text("\n".join(["place,name,kind,description", *rows]))
    Installation(tmp_path / "data" / "demo", services=False).run("load_network", str(folder))

    sm = enter("sm.bbu")
    sm.click("Report a failure")
    sm.page.locator("[name=find-gear]").fill("x299")
    sm.page.keyboard.press("Enter")
    expect(sm.page.locator("[name=gear]:checked")).to_have_value("BBU/X299T")
    sm.choose("Damaged")
    sm.page.click(".more summary")
    for wanted in ("x28", "siding 27"):
        sm.page.locator("[name=find-also]").fill(wanted)
        expect(sm.page.locator(f"[name=also][value='BBU/X{wanted[-2:]}9T']")).to_be_visible()
        sm.click("Tick all that are shown")
    sm.looks_right("junction-report")
    ticked = sm.page.locator("[name=also]:checked").count()
    assert ticked == 11 + 13
    sm.page.reload()
    expect(sm.page.locator("[name=also]:checked")).to_have_count(ticked)
    sm.sign()
    sm.sees("X299T", "X289T", "X279T")
    sm.desk()
    sm.looks_right("junction-desk")

    plain = enter("sm.bbu", java_script_enabled=False)
    plain.click("Report a failure")
    plain.answer(details=DETAILS, **{"find-gear": "x250"})
    plain.click("Find")
    plain.choose("X250T", "Damaged")
    plain.page.fill("#pin", PIN)
    plain.page.keyboard.press("Enter")
    plain.sees("Failure memo issued", "X250T", DETAILS)
