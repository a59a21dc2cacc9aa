from base64 import b64decode

from django.db import models

from railway_ops.witness.statements import head_line


class Certificates(models.Model):
    """The authority's certificates. They are most of every token, so they are kept once."""

    sha256 = models.CharField(primary_key=True, max_length=64)
    content = models.TextField(help_text="Base64")

    def __str__(self) -> str:
        return self.sha256


class Stamp(models.Model):
    """The authority's word that a statement existed at a time. It names the heads that moved, and the stamp before."""

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(help_text="An index of the time in the token")
    digest = models.CharField(max_length=64, help_text="The SHA-256 of the statement")
    before = models.TextField(help_text="The token up to its certificates, in Base64")
    certificates = models.ForeignKey(Certificates, models.PROTECT, related_name="+", db_index=False)
    after = models.TextField(help_text="The rest of the token, in Base64")

    def __str__(self) -> str:
        return f"Time stamp {self.number}"

    @property
    def token(self) -> bytes:
        return b"".join(map(b64decode, (self.before, self.certificates.content, self.after)))


class Head(models.Model):
    """How far a chain had come at a stamp. A chain that has not moved since the stamp before has no row."""

    stamp = models.ForeignKey(Stamp, models.PROTECT, related_name="heads")
    chain = models.CharField(max_length=40)
    seq = models.PositiveBigIntegerField()
    root = models.CharField(max_length=64, help_text="Of the tree of the entries since the chain's head before")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "seq"], name="one_stamp_a_head")]

    def __str__(self) -> str:
        return f"{self.chain} entry {self.seq}"

    @property
    def line(self) -> str:
        return head_line(self.chain, self.seq, self.root)


class Trouble(models.Model):
    """There is one row while the authority is down or slow, and then no seal waits for it."""

    since = models.DateTimeField()
    cause = models.TextField()

    def __str__(self) -> str:
        return self.cause
