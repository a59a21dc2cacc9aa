import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from workflows.network.models import Division
from workflows.wording import Terms


class Role(Terms):
    STATION_MASTER = "station_master", "Station Master"
    MAINTAINER = "maintainer", "Maintainer"
    SUPERVISOR = "supervisor", "Supervisor"
    SECTION_CONTROLLER = "section_controller", "Section Controller"
    FAULT_CONTROL = "fault_control", "Fault Control"
    OFFICER = "officer", "Officer"
    LOCO_PILOT = "loco_pilot", "Loco Pilot"


HEADQUARTERS = (Role.OFFICER, Role.FAULT_CONTROL, Role.SECTION_CONTROLLER)
# How long before its end a competency certificate is brought to notice.
EXPIRING_WITHIN = timedelta(days=60)


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        # User names are stored in lower case, and phones raise the first letter.
        return self.get(username=(username or "").lower())


class User(AbstractBaseUser):
    username = models.CharField("user name", max_length=60, unique=True)
    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=40, blank=True)
    email = models.EmailField(blank=True)
    language = models.CharField(max_length=2, default="en")
    is_administrator = models.BooleanField(default=False, help_text="Keeps the network and staff; sees no record by it")
    is_active = models.BooleanField(default=True)
    password_is_one_time = models.BooleanField(default=False)
    pin_hash = models.CharField(max_length=200, blank=True)
    pin_misses = models.PositiveSmallIntegerField(default=0)
    # Null, since SQLite would remake the table for a default, and drop its trigger.
    has_passkey = models.BooleanField(null=True, help_text="Spares pages a query. The passkeys are in the ledger")

    objects = UserManager()

    USERNAME_FIELD = "username"
    REQUIRED_FIELDS = ["name"]

    def __str__(self) -> str:
        return self.name

    def issue_one_time_password(self) -> str:
        """Set a password that must be replaced at first use. It has no look-alike characters."""
        groups = ("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(3))
        password = "-".join(groups)
        self.set_password(password)
        self.password_is_one_time = True
        return password


class Posting(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="postings")
    role = models.CharField(max_length=20, choices=Role)
    designation = models.CharField(max_length=100)
    division = models.ForeignKey(Division, models.PROTECT, related_name="+")
    stations = models.JSONField(default=list, blank=True, help_text="Empty means the whole division")
    competency_until = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "role", "division"], name="one_posting_a_role")]

    def __str__(self) -> str:
        return self.designation


class Token(models.Model):
    """An API token. Only its digest is kept."""

    digest = models.CharField(primary_key=True, max_length=64)
    user = models.OneToOneField(User, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Token of {self.user}"

    @classmethod
    def issue(cls, user: User) -> str:
        """Give the user a new token, in place of any that they had."""
        token = secrets.token_urlsafe(32)
        cls.objects.filter(user=user).delete()
        cls.objects.create(digest=cls._digest(token), user=user)
        return token

    @classmethod
    def holder(cls, token: str) -> User | None:
        found = cls.objects.select_related("user").filter(digest=cls._digest(token), user__is_active=True).first()
        return found.user if found else None

    @staticmethod
    def _digest(token: str) -> str:
        return hashlib.sha256(token.encode(errors="replace")).hexdigest()
