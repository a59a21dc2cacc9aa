"""A forger who has the database and every key, against `verify` with the authority's certificate."""

import io
import json
import zipfile
from base64 import b64decode
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from railway_ops.evidence import witnessing
from railway_ops.printing.models import Document
from railway_ops.witness import stamping, statements
from railway_ops.witness.models import Head, Stamp
from railway_ops.witness.statements import Tree
from tests.cast import esm, fail, later, officer, seal, sm, sm_jhn, work
from tests.ledger.test_tampering import unguarded
from tests.office.history import fetched
from tests.passkeys.phone import Phone
from workflows import clock, keyring
from workflows.ledger.models import Chain, Entry

pytestmark = pytest.mark.usefixtures("railway")
RFJ = "station:RFJ"


class Night:
    """The witness is set up, and then a memo and a remark are filed, with a stamp after each."""

    def __init__(self, authority):
        self.authority = authority
        stamping.stamp()
        self.set_up = self.last_stamp()
        self.memo = fail()
        stamping.stamp()
        sm.take(self.memo, "remark", text="The Maintainer was not told")
        fail("JHN/S1", by=sm_jhn)
        stamping.stamp()

    def last_stamp(self):
        return f"{Stamp.objects.latest('number').at.astimezone(clock.IST):%Y-%m-%dT%H:%M}"

    @contextmanager
    def after(self, minutes):
        self.authority.ahead = timedelta(minutes=minutes)
        with later(minutes):
            yield

    def verdict(self, *words, file=None):
        where = [file, "--fingerprint", keyring.fingerprint("ledger")] if file else []
        return verdict(*where, "--authority", self.authority.root, "--accept-gap", self.set_up, *words)

    def archive(self, path):
        start, end = (f"{clock.now() + timedelta(hours=hours):%Y-%m-%dT%H:%M}" for hours in (-6, 6))
        browser = officer.browser()
        reply = browser.post(f"/office/evidence?stations=RFJ&start={start}&end={end}")
        if path is None:
            work()
            return browser.get(reply.url).text
        path.write_bytes(fetched(browser, reply))
        return path


@pytest.fixture
def night(authority):
    return Night(authority)


def verdict(*words):
    try:
        call_command("verify", *map(str, words), stdout=(said := io.StringIO()), stderr=io.StringIO())
    except CommandError as error:
        return f"FAILED {error}"
    return said.getvalue()


def rewrite():
    """Change the remark, and sign and link all of Rafiganj's chain again with the real key."""
    unguarded()
    previous = ""
    for entry in Entry.objects.filter(chain=RFJ).order_by("seq"):
        content = json.loads(entry.body.replace("was not told", "was told")) | {"prev": previous}
        entry.body = json.dumps(content, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
        entry.signature = keyring.signing_key().sign(entry.body.encode()).hex()
        entry.save()
        previous = entry.digest
    Chain.objects.filter(name=RFJ).update(head=previous)


def delete_stamps(first):
    Head.objects.filter(stamp__gte=first).delete()
    Stamp.objects.filter(number__gte=first).delete()


def test_an_honest_history_is_witnessed_up_to_its_last_stamp(night, stranger):
    sm.take(night.memo, "remark", text="Since the last stamp")
    said, entries = night.verdict(), Entry.objects.count()
    assert f"Witnessed up to {clock.show(Stamp.objects.get(number=3).at)} IST" in said
    assert f"Entries witnessed: {entries - 1}. Not yet witnessed: 1." in said
    assert "Accepted on your word: station:" in said
    assert "Time stamps: 3. Give --authority" in verdict()
    assert "Witnessed up to" in verdict("--authority", night.authority.own, "--accept-gap", night.set_up[:10])
    assert f"add: --accept-gap {night.set_up}" in verdict("--authority", night.authority.root)
    assert "Time stamp 1 is not from the authority" in verdict("--authority", stranger.root)


def test_a_rewritten_entry_is_named_and_is_not_packed(night):
    rewrite()
    assert f"FAILED {RFJ} entry 3 is not the one that was witnessed at" in night.verdict()
    assert verdict() == night.verdict()
    assert "has been rewritten or removed" in night.archive(None)


def test_the_stored_hashes_cannot_be_mended_to_fit(night):
    rewrite()
    root = Tree([Entry.objects.get(chain=RFJ, seq=3).digest]).root
    Head.objects.filter(stamp=3, chain=RFJ).update(root=root)
    assert "Time stamp 3 is not of the heads that are stored with it" in night.verdict()
    heads = stamping.tree_of(list(Head.objects.filter(stamp=3)))
    statement = statements.statement(3, Stamp.objects.get(number=2).digest, heads.root)
    Stamp.objects.filter(number=3).update(digest=statements.digest(statement))
    assert "All is as it was signed" in verdict()
    assert "Time stamp 3 was given for something else" in night.verdict()


@pytest.mark.parametrize("first", [1, 3], ids=["every stamp", "those since"])
def test_deleting_the_stamps_shows_and_so_does_getting_fresh_ones(night, first):
    with night.after(180):
        rewrite()
        delete_stamps(first)
        assert "All is as it was signed" in verdict()
        unstamped = "there is no time stamp" if first == 1 else "but has never been witnessed"
        assert ("FAILED" in night.verdict(), unstamped in night.verdict()) == (True, True)
        stamping.stamp()
        assert "All is as it was signed" in verdict()
        said = night.verdict()
        assert f"but was first witnessed at {clock.show(Stamp.objects.get(number=first).at)}" in said
        assert said.startswith("FAILED")


def test_a_stamp_cannot_be_taken_out_of_the_middle(night):
    Head.objects.filter(stamp=2).delete()
    Stamp.objects.filter(number=2).delete()
    assert night.verdict() == "FAILED Time stamp 2 is missing."


def test_an_authority_of_the_forgers_own_is_no_use(night, stranger, settings):
    rewrite()
    delete_stamps(3)
    settings.TSA_URL, settings.TSA_CERTIFICATE = stranger.url, ""
    stamping.stamp()
    assert "Time stamp 3 is not from the authority whose certificate was given" in night.verdict()


def test_stamps_that_were_deleted_leave_a_gap_though_no_entry_is_late(night):
    """So does an honest outage, which the person who checks may accept."""
    with night.after(180):
        assert "FAILED Nothing has been witnessed since" in night.verdict()
        assert "Witnessed up to" in night.verdict("--as-of", night.last_stamp())
        stamping.stamp()
        assert "FAILED Nothing was witnessed from" in night.verdict()
        assert "Accepted on your word: Nothing was witnessed" in night.verdict("--accept-gap", night.last_stamp())


def test_a_rewrite_within_the_hour_is_caught_only_by_a_shorter_limit(night):
    with night.after(40):
        rewrite()
        delete_stamps(3)
        stamping.stamp()
        assert "Longest wait for a stamp, but for the gaps below: 4" in night.verdict()
        assert "FAILED" in night.verdict("--within", 20)


def test_an_entry_from_a_clock_that_was_ahead_shows(night):
    with later(180):
        sm.take(night.memo, "remark", text="From the future")
    assert "has never been witnessed" in night.verdict()
    with night.after(5):
        stamping.stamp()
        assert night.verdict().startswith(f"FAILED {RFJ} entry 4")


def test_an_archive_carries_its_own_proof_and_a_forged_one_does_not(
    night, tmp_path, stranger, monkeypatch, django_assert_num_queries
):
    honest = night.archive(tmp_path / "honest.zip")
    with django_assert_num_queries(0), later(600):
        said = night.verdict(file=honest)
    assert ("Witnessed up to" in said, "Not yet witnessed: 0." in said) == (True, True), said
    assert "Seals with a time stamp: 2 of 2." in said
    fingerprint = ["--fingerprint", keyring.fingerprint("ledger")]
    assert "Give --authority" in verdict(honest, *fingerprint)
    assert "is not from the authority" in verdict(honest, *fingerprint, "--authority", stranger.root)
    with zipfile.ZipFile(honest) as packed:
        proofs = {name: packed.read(name) for name in packed.namelist() if name.startswith("witness/")}
    assert b"JHN" not in proofs["witness/3.json"]
    proof = json.loads(proofs["witness/3.json"])
    (tmp_path / "token").write_bytes(b64decode(proof["token"]))
    checking = "ts -verify -token_in -CAfile root.pem -data /dev/stdin -in"
    assert b"OK" in night.authority.openssl(checking, tmp_path / "token", given=proof["statement"].encode())

    with night.after(180):
        rewrite()
        Document.objects.all().delete()
        delete_stamps(3)
        unstamped = night.archive(tmp_path / "unstamped.zip")
        stamping.stamp()
        restamped = night.archive(tmp_path / "restamped.zip")
        monkeypatch.setattr(witnessing, "files_for", lambda *given: proofs.items())
        with_old_stamps = night.archive(tmp_path / "old.zip")
        for forged, words in {
            unstamped: "has never been witnessed",
            restamped: "but was first witnessed at",
            with_old_stamps: "is not the entry that was witnessed",
        }.items():
            assert "is genuine" in verdict(forged, *fingerprint)
            said = night.verdict(file=forged)
            assert (said.startswith(f"FAILED {RFJ} entry 3 ({night.memo.number})"), words in said) == (True, True), said


@pytest.mark.parametrize("size", [1, 2, 3, 6, 7, 8, 13])
def test_each_leaf_of_a_tree_has_a_path_to_its_root_that_serves_no_other(size):
    tree = Tree(map(str, range(size)))
    for place in range(size):
        reaching = [leaf for leaf in range(size) if statements.root_from(str(leaf), tree.path(place)) == tree.root]
        assert reaching == [place]


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        (["--within", "5"], "need --authority"),
        (["--authority", "nowhere.pem"], "--authority: nowhere.pem cannot be read"),
        (["--authority", __file__], "holds no certificate"),
        (["--authority", __file__, "--within", "0"], "--within must be"),
        (["--authority", __file__, "--accept-gap", "2"], "--accept-gap must be a time"),
        (["--authority", __file__, "--accept-gap", "2026-13-01"], "--accept-gap must be a time"),
    ],
)
def test_a_bad_option_is_named(words, answer):
    assert answer in verdict(*words)


def test_a_passkey_revoked_after_its_form_was_sealed_is_witnessed_in_the_archive(night, tmp_path):
    phone = Phone(esm).enrol()
    phone.sign(f"{night.memo.page}/acknowledge")
    seal(night.memo)
    phone.browser.post("/account/passkeys", {"revoke": phone.fingerprint})
    stamping.stamp()
    said = night.verdict(file=night.archive(tmp_path / "honest.zip"))
    assert ("Not yet witnessed: 0." in said, phone.fingerprint in said) == (True, True), said
