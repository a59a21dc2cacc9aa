"""Someone holds the installation's real keys, and no phone. Each forgery is signed and chained as the product would."""

import hashlib
import io
import json
import shutil
import zipfile
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from railway_ops.printing.sealing import CannotSeal, proof
from tests.cast import acknowledged, esm, fail, later, officer
from tests.evidence.test_evidence import verdict, zipped
from tests.ledger.test_tampering import unguarded
from tests.office.history import fetched
from tests.servers import text_of
from workflows import clock, keyring
from workflows.engine.history import entries_of
from workflows.ledger import checking, passkeys, trust
from workflows.ledger.models import Chain, Entry
from workflows.staff.models import User

pytestmark = pytest.mark.django_db


def signed(content):
    body = json.dumps(content, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    return {"body": body, "signature": keyring.signing_key().sign(body.encode()).hex()}


@pytest.fixture
def rewrite(settings, tmp_path):
    """Change an entry, sign it and all after it again, and do away with the checkpoints."""
    settings.CHECKPOINTS_DIR = tmp_path / "checkpoints"

    def rewrite(entry, **forged):
        if connection.vendor == "postgresql":
            connection.check_constraints()
        unguarded()
        previous = entry.content["prev"]
        for each in Entry.objects.filter(chain=entry.chain, seq__gte=entry.seq).order_by("seq"):
            content = each.content | (forged if each == entry else {}) | {"prev": previous}
            Entry.objects.filter(pk=each.pk).update(at=clock.parse(content["at"]), **signed(content))
            previous = Entry.objects.get(pk=each.pk).digest
        Chain.objects.filter(name=entry.chain).update(head=previous)
        shutil.rmtree(settings.CHECKPOINTS_DIR, ignore_errors=True)
        assert list(checking.faults()) == []

    return rewrite


@pytest.fixture
def genuine(esms):
    memo = fail()
    esms.sign(f"{memo.page}/acknowledge")
    return entries_of(memo.number)[-1]


def test_an_assertion_moved_to_another_entry_is_named_and_is_never_sealed(genuine, rewrite):
    other = entries_of(acknowledged("RFJ/S2").number)[-1]
    rewrite(other, passkey=genuine.content["passkey"], passkey_checked=True, pin_checked=False)
    with pytest.raises(CommandError) as caught:
        call_command("verify")
    assert str(caught.value) == (
        f"{other} ({other.subject}) does not bear the personal signature of {other.content['actor']['name']}: "
        "it was given for another entry, or for other words."
    )
    with pytest.raises(CannotSeal, match="another entry"):
        proof(entries_of(other.subject))


def moved(entry, name, **by):
    return {name: clock.iso(clock.parse(entry[name]) + timedelta(**by))}


def within(entry, name, **values):
    return {name: entry[name] | values}


FORGERIES = {
    "a stated value": (lambda entry: within(entry, "stated", remarks="All was well"), "other words"),
    "the statement": (lambda entry: within(entry, "stated", statement="I am to blame."), "other words"),
    "the state": (lambda entry: within(entry, "changes", state="rectified"), "other words"),
    "the step": (lambda entry: {"step": "rectify"}, "other words"),
    "the words shown": (lambda entry: within(entry, "passkey", shown=[]), "other words"),
    "when it happened": (lambda entry: moved(entry, "at", minutes=-3), "other words"),
    "both times": (lambda entry: moved(entry, "at", hours=1) | moved(entry, "recorded", hours=1), "another time"),
    "when it was asked": (lambda entry: within(entry, "passkey", asked=entry["at"]), "did not make it"),
    "the signer": (lambda entry: within(entry, "actor", user="esm2"), "not one that this person enrolled"),
    "the assertion": (lambda entry: {"passkey": "signed"}, "damaged"),
}


@pytest.mark.parametrize("what", FORGERIES)
def test_an_assertion_that_is_kept_while_its_entry_changes_is_named(genuine, rewrite, what):
    forge, why = FORGERIES[what]
    rewrite(genuine, **forge(genuine.content))
    (fault,) = passkeys.faults()
    assert fault.startswith(str(genuine))
    assert why in fault


def test_the_entry_that_was_answered_cannot_be_rewritten(genuine, rewrite):
    opening = entries_of(genuine.subject)[0]
    rewrite(opening, **within(opening.content, "stated", details="Put in afterwards"))
    assert [f"{opening}, which they answered, has been rewritten" in each for each in passkeys.faults()] == [True]


def test_an_entry_that_is_written_twice_is_named(genuine, rewrite):
    esm.take({"kind": "failure", "number": genuine.subject}, "arrive")
    second = entries_of(genuine.subject)[-1]
    rewrite(second, **genuine.content | {"seq": second.seq})
    assert [f"a copy of that on {genuine}" in each for each in passkeys.faults()] == [True]


@pytest.mark.parametrize(("place", "hours", "why"), [(0, 1, "had not yet been enrolled"), (1, -1, "had been revoked")])
def test_the_key_is_taken_as_it_stood_at_the_time(genuine, rewrite, place, hours, why):
    with later(1):
        passkeys.revoke(User.objects.get(username="esm"), None)
    assert list(passkeys.faults()) == []
    minute = passkeys.entries_about(["esm"])[place]
    rewrite(minute, **moved(minute.content, "recorded", hours=hours))
    assert [why in each for each in passkeys.faults()] == [True]


def test_a_form_and_an_archive_are_checked_from_themselves_alone(genuine, esms, tmp_path, django_assert_num_queries):
    other, fingerprint = acknowledged("RFJ/S2"), keyring.fingerprint("ledger")
    passkeys.revoke(User.objects.get(username="esm"), None)
    browser, day = officer.browser(), clock.today()
    span = f"/office/evidence?stations=RFJ&start={day - timedelta(days=1)}T23:00&end={day}T23:59"
    with zipfile.ZipFile(io.BytesIO(fetched(browser, browser.post(span)))) as packed:
        files = {name: packed.read(name) for name in packed.namelist()}
    assert "Signed personally" in files["timeline.csv"].decode()
    form = files[f"forms/{genuine.subject.replace('/', '-')}-v2.pdf"]
    assert (text_of(form).count("Signed personally"), esms.fingerprint in text_of(form)) == (2, True)
    assert "passkey" not in text_of(files[f"forms/{other.number.replace('/', '-')}-v2.pdf"])
    (pdf := tmp_path / "form.pdf").write_bytes(form)
    for path in (pdf, zipped(files, tmp_path / "whole.zip")):
        with django_assert_num_queries(0):
            call_command("verify", path, fingerprint=fingerprint, stdout=(told := io.StringIO()))
        assert f": 1, by passkey {esms.fingerprint}." in told.getvalue()

    # The forger leaves out the forms, moves the assertion, and signs the entry and the manifest again.
    name = f"ledger/{other.number.replace('/', '-')}.json"
    *earlier, last = (json.loads(each["body"]) for each in json.loads(files[name]))
    files[name] = json.dumps([*map(signed, earlier), signed(last | {"passkey": genuine.content["passkey"]})]).encode()
    about = json.loads(files.pop("manifest.json"))
    files = {name: content for name, content in files.items() if name.startswith("ledger/")}
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    files["manifest.json"] = json.dumps(about | {"files": hashes}).encode()
    files["keys.json"] = json.dumps(trust.vouchers(trust.about_manifest(files["manifest.json"])))
    assert verdict(zipped(files, tmp_path / "forged.zip")) == (
        f"station:RFJ entry {last['seq']} ({other.number}) does not bear the personal signature of "
        f"{last['actor']['name']}: it was given for another entry, or for other words."
    )
