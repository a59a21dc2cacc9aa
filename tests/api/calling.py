import json
from io import StringIO

from django.core.management import call_command
from django.test import Client

from workflows.staff.models import Token, User


def command(*words):
    call_command(*words, stdout=(said := StringIO()))
    return said.getvalue()


class Api:
    """A user's token; or, given `issue_token`'s flags, a read-only one."""

    def __init__(self, user, *flags, name="board"):
        if flags:
            token = json.loads(command("issue_token", user, "--read-only", name, *filter(None, flags)))[user]
        else:
            token = Token.issue(User.objects.get(username=user))
        self.token, self.client = token, Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

    def reply(self, path, **query):
        return self.client.get(path if path[0] == "/" else f"/api/v1/{path}", query or None)

    def get(self, path, **query):
        reply = self.reply(path, **query)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def refusal(self, path, **query):
        reply = self.reply(path, **query)
        return reply.status_code, reply.json()["code"], *reply.json().get("fields", ())

    def numbers(self, path, **query):
        return [item["number"] for item in self.get(path, **query)["items"]]

    def follow(self, path="changes", **query):
        """All that the feed has, and the path that follows it."""
        pages = [self.get(path, **query)]
        while pages[-1]["more"]:
            pages.append(self.get(pages[-1]["next"]))
        return [item for page in pages for item in page["items"]], pages[-1]["next"]

    def from_now(self, **query):
        return self.get("changes", cursor="now", **query)["next"]


def told(changes):
    return [(each["type"], each["record"]["number"]) for each in changes]
