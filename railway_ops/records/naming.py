"""The ledger keeps user names and references. A page gives people by name, and gear and routes in words."""

from collections.abc import Iterable, Iterator

from workflows.engine.history import Fact, Line
from workflows.engine.inputs import Input, Several
from workflows.engine.references import GearRef, RouteRef, UserName
from workflows.engine.situation import Situation
from workflows.staff.models import User
from workflows.wording import joined, say, sentence


def put_in_words(lines: Iterable[Line], situation: Situation, users: Iterable[str] = ()) -> dict[str, str]:
    """Reword these lines' facts, and give the name of each of `users`. Only one who has made no entry costs a query."""
    lines = list(lines)
    found = list(_references(lines))
    names = {line.entry["actor"]["user"]: line.entry["actor"]["name"] for line in lines}
    wanted = {*users, *(value for _, each, values in found if isinstance(each, UserName) for value in values)}
    if unnamed := wanted - {"", *names}:
        names.update(User.objects.filter(username__in=unnamed).values_list("username", "name"))
    names.pop("", None)
    for fact, each, values in found:
        if isinstance(each, GearRef):
            fact.text = sentence(situation.named(values, unlisted=say("Not on the list")))
        elif isinstance(each, RouteRef):
            fact.text = joined((situation.yard.route(ref) or ref for ref in values), ", ")
        else:
            fact.text = joined((names.get(user, user) for user in values), ", ")
    return names


def _references(lines: Iterable[Line]) -> Iterator[tuple[Fact, Input, list[str]]]:
    for line in lines:
        for name, fact in line.facts.items():
            declared, value = line.step.takes.get(name), line.entry["stated"].get(name)
            each = declared.item if isinstance(declared, Several) else declared
            if value and isinstance(each, GearRef | RouteRef | UserName):
                yield fact, each, value if isinstance(value, list) else [value]
