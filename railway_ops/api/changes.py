"""The change feed: every step that the caller may see, from where they left off."""

from django.http import HttpRequest, JsonResponse
from ninja import Query, Router

from railway_ops.api import filters, schemas
from railway_ops.api.callers import actor_of, may_read
from workflows.engine.feed import Feed
from workflows.engine.procedure import KINDS
from workflows.engine.refusals import WRONG_ROLE, Refused
from workflows.ledger.following import Cursor, Lost
from workflows.network.models import Station
from workflows.wording import say

CURSOR_LOST = "cursor-lost"
NOW = "now"
NAMES = ("cursor", "kind", "division", "station")

router = Router(tags=["changes"])


@router.get("", response={200: schemas.ChangesOut}, operation_id="changes.list", openapi_extra=schemas.MAY_REFUSE)
def list_changes(
    request: HttpRequest,
    cursor: str = Query("", description="From the last reply; `now` for what is yet to come; or none, for everything"),  # type: ignore[type-arg]
    kind: str = Query("", description="Kinds of record, with commas between"),  # type: ignore[type-arg]
    division: str = Query("", description="Only what the stations of these divisions see"),  # type: ignore[type-arg]
    station: str = Query("", description="Only what these stations see, or these as well"),  # type: ignore[type-arg]
) -> JsonResponse:
    """Each step once, oldest first, however late it commits. Ask again at once while `more` is true."""
    if faults := filters.unknown_in(request.GET, NAMES) | filters.repeated_in(request.GET, NAMES):
        raise Refused.invalid(**faults)
    feed = _feed(request, _each(kind), _each(division.upper()), _each(station.upper()))
    try:
        page = feed.after(feed.end() if cursor == NOW else _parsed(cursor))
    except Lost:
        words = say("This cursor has read entries that are not here. A backup may have been restored. Start again.")
        raise Refused(CURSOR_LOST, words) from None
    query = request.GET.copy()
    query["cursor"] = str(page.cursor)
    following = f"{request.path}?{query.urlencode()}"
    return JsonResponse({"items": page.changes, "cursor": query["cursor"], "more": page.more, "next": following})


def _each(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _feed(request: HttpRequest, kinds: list[str], divisions: list[str], stations: list[str]) -> Feed:
    sight, readable = actor_of(request).sight, [kind for kind in KINDS if may_read(request, kind)]
    if not (sight and readable):
        raise Refused(WRONG_ROLE, say("The feed is for those who may read a station’s records."))
    faults = {
        "kind": filters.not_among(kinds, readable),
        "division": filters.not_among(divisions, filters.divisions_of(sight) if divisions else ()),
        "station": filters.not_among(stations, sight),
    }
    if any(faults.values()):
        raise Refused.invalid(**{name: cause for name, cause in faults.items() if cause})
    if divisions or stations:
        sight &= {*stations, *Station.objects.filter(division__in=divisions).values_list("code", flat=True)}
    return Feed(sight, kinds or readable)


def _parsed(text: str) -> Cursor:
    try:
        return Cursor.parse(text) if text else Cursor()
    except ValueError:
        raise Refused.invalid(cursor=say("This is not a cursor. Send it whole, as the feed gave it.")) from None
