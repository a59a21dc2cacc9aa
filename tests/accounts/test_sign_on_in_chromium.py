"""Only a browser keeps to the CSP, and holds the cookies of two sites apart."""

from tests.browser.conftest import browsers
from tests.provider import ENVIRONMENT, running_provider
from tests.servers import Installation
from tests.services import free_port

LISTED = "u = User(username='admin', name='Administrator', email='admin@example.org', is_administrator=True)"


def test_a_newcomer_signs_on_chooses_a_pin_and_changes_it_with_no_password(tmp_path, monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    site = f"http://localhost:{(port := free_port())}"
    with running_provider(site) as provider:
        provider.people["42"] = {"email": "admin@example.org", "email_verified": True}
        settings = {f"RAILWAY_OPS_OIDC_{name}": value for name, value in provider.settings.items()}
        installation = Installation(tmp_path / "data", services=False, RAILWAY_OPS_URL=site, **settings)
        installation.start("web", "serve", "--port", str(port)).stdout.readline()
        try:
            installation.run("shell", "-c", f"{LISTED}; u.issue_one_time_password(); u.save()")
            with browsers(site) as browse:
                screen = browse()
                screen.looks_right("sign-on")
                for link, pin in (("Sign in with single sign-on", "135790"), ("Confirm with single", "864209")):
                    screen.click(link)
                    screen.answer(sub="42")
                    screen.click("Sign on", within="body")
                    screen.sees("You may leave the password empty")
                    screen.answer(pin=pin, pin_again=pin)
                    screen.click("Save")
                    screen.sees("Your PIN is your signature")
                    screen.page.goto("/account")
                screen.looks_right("sign-on-account")
        finally:
            installation.kill("web")
