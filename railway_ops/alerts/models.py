from django.conf import settings
from django.db import models

from workflows.engine.models import Advice
from workflows.wording import Terms


class Delivery(models.Model):
    """One advice on its way to one person by one channel. These rows are the log of alerts."""

    class Channel(Terms):
        EMAIL = "email", "Email"
        SMS = "sms", "SMS"
        PUSH = "push", "Push alert"

    class State(Terms):
        WAITING = "waiting", "Being sent"
        SENT = "sent", "Sent"
        FAILING = "failing", "Failed, and being tried again"
        GIVEN_UP = "given_up", "Failed"
        WITHHELD = "withheld", "Not sent: no longer theirs"
        OVERTAKEN = "overtaken", "Not sent: overtaken"

    advice = models.ForeignKey(Advice, models.PROTECT, related_name="deliveries")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    channel = models.CharField(max_length=10, choices=Channel)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    last_tried_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["advice", "user", "channel"], name="one_delivery_each")]

    def __str__(self) -> str:
        return f"{self.channel} to {self.user}"

    @property
    def has_failed(self) -> bool:
        return self.state in (self.State.FAILING, self.State.GIVEN_UP, self.State.OVERTAKEN)
