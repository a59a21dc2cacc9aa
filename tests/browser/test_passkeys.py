import re

from playwright.sync_api import expect

from railway_ops.demo import PIN
from tests.browser.conftest import browsers
from tests.servers import Installation

PHONES_OWN = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True, "hasUserVerification": True}


def test_a_phone_enrols_signs_and_signs_in_and_its_form_is_checked_with_no_database(own_demo, tmp_path):
    installation, address = own_demo
    with browsers(address.replace("127.0.0.1", "localhost")) as browse:
        sm = browse(phone=True)
        page, tools = sm.page, sm.page.context.new_cdp_session(sm.page)
        tools.send("WebAuthn.enable")
        finger = tools.send("WebAuthn.addVirtualAuthenticator", {"options": PHONES_OWN | {"isUserVerified": True}})
        sm.sign_in("sm.bbu")
        page.goto("/account")
        sm.click("Passkeys")
        page.fill("[name=pin]", PIN)
        sm.click("Add a passkey")
        sm.sees("Your passkey is ready")
        sm.looks_right("passkeys")
        passkey = re.search("[0-9a-f]{32}", page.inner_text("main"))[0]

        page.context.clear_cookies(name="railway_ops_demo")
        page.goto("/new/failure?gear=BBU/S1")
        sm.click("Sign in with a passkey")
        page.locator("[name=symptom]").first.check()
        sm.answer(details="Seen from the panel")
        page.fill("#pin", "12")
        sm.looks_right("passkey-or-pin")
        sm.click("Sign with my passkey")
        sm.sees("will sign exactly these words", "Seen from the panel")
        sm.click("Change it, or use my PIN")
        sm.answer(details="Seen from the panel and the platform")
        sm.click("Sign with my passkey")
        sm.sees("will sign exactly these words", "and the platform")

        tools.send("WebAuthn.setUserVerified", finger | {"isUserVerified": False})
        sm.click("Sign with my passkey")
        expect(page.get_by_text("Your signature has not been given.")).to_be_visible()
        sm.looks_right("passkey-signing")
        tools.send("WebAuthn.setUserVerified", finger | {"isUserVerified": True})
        with page.expect_navigation():
            page.get_by_role("button", name="Sign with my passkey").click()
        page.goto(sm.record)
        sm.sees("Signed personally", "and the platform")
        assert passkey in sm.printed("personally-signed")
        (form := tmp_path / "form.pdf").write_bytes(page.request.get(f"{page.url}/pdf").body())

    fingerprint = Installation(installation.folder / "demo", services=False).run("verify").split()[-1]
    elsewhere = Installation(tmp_path / "elsewhere", services=False)
    assert f": 1, by passkey {passkey}." in elsewhere.run("verify", form, "--fingerprint", fingerprint)
    assert not elsewhere.folder.exists()
