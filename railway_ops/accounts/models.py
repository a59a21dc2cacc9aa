from django.conf import settings
from django.db import models


class Subscription(models.Model):
    """Where a browser's push service takes alerts for one person's phone."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="subscriptions")
    phone = models.CharField(max_length=64, unique=True, help_text="The mark in that browser's cookie")
    endpoint = models.CharField(max_length=2000, unique=True)
    p256dh = models.CharField(max_length=100)
    auth = models.CharField(max_length=30)
    last_tried_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"A phone of {self.user}"
