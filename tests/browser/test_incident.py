from tests.browser.bad_night import post


def test_every_role_reads_one_page_of_a_point_that_holds_a_train(enter):
    sm, esm = enter("sm.bbu"), enter("esm.bbu", phone=True)
    found = {"name": "Pointsman on duty", "designation": "pointsman", "finding": "nothing", "via": "vhf"}
    check = post(sm, "/new/failure", 41, gear="BBU/103", symptom="will_not_set:normal", **found)
    post(sm, f"{check}/declare_failure")
    incident = check.replace("records", "incidents")
    sm.page.goto(incident)
    memo = sm.page.locator("#forms a[href*='/FM/']").first.get_attribute("href")
    post(sm, f"{memo}/protect", signal_at_on="yes", hand_signaller="Porter on duty")
    post(esm, f"{memo}/acknowledge")
    post(esm, f"{memo}/arrive")
    asked = {"gear": "BBU/103", "work": "Renew detection contacts", "repercussion": "S1 at ON", "minutes": 45}
    notice = post(esm, "/new/disconnection?gear=BBU/103", **asked)
    post(sm, f"{notice}/allow")
    post(esm, f"{notice}/start")
    post(esm, f"{notice}/pause")
    secured = {"position": "normal", "clamped": "yes", "padlocked": "yes", "by": "Pointsman on duty"}
    post(sm, "/new/securing", gear="BBU/103", **secured)
    post(
        sm,
        "/new/authority?route=BBU/S1-MAIN",
        route="BBU/S1-MAIN",
        train="13009",
        route_set="yes",
        **{"secured:BBU/103": "yes"},
    )

    screens = {"sm": sm, "maintainer": esm, "controller": enter("controller"), "officer": enter("officer")}
    screens["fault-control"] = enter("fault", color_scheme="dark")
    for name, screen in screens.items():
        if screen is not esm:
            screen.page.set_viewport_size({"width": 1366, "height": 700})
        screen.page.goto(incident)
        screen.sees("Point 103 will not set Normal", "Repair, paused", "Forms (5)", "13009")
        screen.looks_right(f"incident-train-{name}")
    assert sm.page.locator(".next .primary").bounding_box()["y"] < 300

    sm.page.locator("#else summary").press("Enter")
    post(esm, f"{memo}/remark", text="Spare contacts are on their way")
    sm.sees("Spare contacts are on their way")
    assert sm.page.evaluate("document.activeElement.closest('details[open]').id") == "else"
    with sm.page.expect_navigation():
        sm.page.get_by_role("button", name="हिन्दी").click()
    sm.sees("अब तक क्या हुआ")
    sm.looks_right("incident-train-hindi")
