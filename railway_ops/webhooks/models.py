from urllib.parse import urlsplit

from django.db import models

from railway_ops.accounts.scopes import Scoped
from workflows.wording import Terms


class Endpoint(Scoped):
    """Where another system takes its messages. Its secret is a file among the keys."""

    class Events(Terms):
        ALL = "all", "Steps and alerts"
        STEPS = "steps", "Steps"
        ALERTS = "alerts", "Alerts"

    name = models.SlugField(max_length=40, unique=True)
    url = models.CharField(max_length=2000)
    events = models.CharField(max_length=10, choices=Events, default=Events.ALL)
    cursor = models.TextField(help_text="How far the feed has been made into messages")
    is_paused = models.BooleanField(default=False)
    secret_replaced_at = models.DateTimeField(null=True)
    last_tried_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=200, blank=True, help_text="Of the last try")

    def __str__(self) -> str:
        return self.name

    @classmethod
    def in_trouble(cls) -> "models.QuerySet[Endpoint]":
        given_up = Message.objects.filter(endpoint=models.OuterRef("pk"), state=Message.State.GIVEN_UP)
        return cls.objects.filter(~models.Q(error="") | models.Exists(given_up))

    @property
    def origin(self) -> str:
        """All of its address that is ever shown, since the rest may hold a key."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc}"


class Message(models.Model):
    """One event on its way to one endpoint. Its id and body are the same at every try."""

    class State(Terms):
        WAITING = "waiting", "Being sent"
        SENT = "sent", "Sent"
        GIVEN_UP = "given_up", "Given up"

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="messages", db_index=False)
    key = models.CharField(max_length=80, help_text="Sent as webhook-id")
    type = models.CharField(max_length=80)
    number = models.CharField(max_length=40, help_text="Of its record")
    body = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    queued_at = models.DateTimeField(help_text="Or when the administrator had it sent again")
    due = models.DateTimeField(help_text="Moved ahead while it is being sent")
    attempts = models.PositiveIntegerField(default=0)
    error = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["endpoint", "key"], name="one_message_an_event")]
        indexes = [models.Index(fields=["endpoint", "state", "due"], name="messages_due")]

    def __str__(self) -> str:
        return f"{self.type} to {self.endpoint}"
