from playwright.sync_api import expect


def test_an_administrator_adds_a_siding_watching_it_drawn_and_mends_the_routes_over_its_point(enter):
    screen = enter("officer")
    page = screen.page
    page.goto("/administration/yards/KTQ")
    written = page.input_value("#text").replace("3T S5>", "109> 3T S5>")
    page.fill("#text", written)
    screen.sees("the branch of point 109 arrives nowhere")
    page.fill("#text", f"Sand Siding: 109 9T\n{written}")
    expect(page.locator("#preview svg[role=group]")).to_contain_text("Sand Siding")
    expect(page.locator("#text")).to_be_focused()
    screen.looks_right("yard-writing")

    screen.click("Save, and go on to its routes")
    screen.sees("It leaves out point 109 in Normal")
    screen.looks_right("yard-routes")
    screen.click("Add what it leaves out")
    expect(page.locator(".to-mend")).to_have_count(0)
    draft = page.locator(".route", has_text="S1 to Sand Siding")
    draft.get_by_role("checkbox").check()
    screen.click("Show", within=draft)
    expect(page.locator("#preview")).to_contain_text("S1 to Sand Siding")
    screen.click("Add the ticked routes")

    page.goto("/stations/KTQ")
    screen.sees("S1 to Sand Siding")
    page.goto("/stations/BBU")
    screen.looks_right("station")
    page.get_by_role("link", name="Signal S10, Up Adv. Starter: Failed").click()
    expect(page.locator("h1")).to_contain_text("S10")
