"""What taking gear out of use does to the signals, worked out from the routes."""

from workflows.engine.inputs import Prose
from workflows.engine.situation import Situation
from workflows.network.models import SIGNALS, name_of
from workflows.wording import joined, say, sentence, some_of

# How many of each list are named, tried in turn until the words fit.
SHORTER = (200, 100, 50, 25, 12, 6, 3, 1)


def repercussion(situation: Situation, refs: list[str], in_full: bool = False) -> str:
    """Unless `in_full`, it fits the field on T/351: a list that is cut short says how many it leaves out."""
    yard, refs = situation.yard, situation.yard.whole(*refs)
    signals = yard.signals_kept_by(*refs)
    kept = set(signals)
    barred = [route for route in yard.routes_over(*refs) if route.signal not in kept]
    controlling = {ref: gear.signal for ref in refs if (gear := yard.gear(ref)) and gear.signal}
    controlled = [signal for signal in dict.fromkeys(controlling.values()) if signal not in kept]
    unknown = [ref for ref in refs if not (yard.routes_over(ref) or yard.is_a(ref, *SIGNALS) or ref in controlling)]

    def words(at_on: str, most: int) -> str:
        def named(gear: list[str]) -> str:
            return some_of([situation.named([ref]) for ref in gear], most)

        parts = [
            signals and at_on,
            barred and say("Routes barred: {items}.", items=some_of(barred, most)),
            controlled and say("Detection is lost for {gear}.", gear=named(controlled)),
            unknown and say("The signals affected by {gear} are not known: no route lists it.", gear=named(unknown)),
        ]
        return joined(parts)

    others = max(len(barred), len(controlled), len(unknown))
    text = words(say("{gear} to be kept at ON.", gear=sentence(situation.named(signals))), others)
    # The other lists give way before the signals do, since those are what the SM must act on.
    for most_signals, most in [*((len(signals), each) for each in SHORTER[:5]), *zip(SHORTER, SHORTER, strict=True)]:
        if in_full or max(len(text), len(str(text))) <= Prose.limit:
            break
        names = some_of([name_of(signal) for signal in signals], most_signals)
        text = words(say("Signals to be kept at ON: {items}.", items=names), most)
        if len(signals) > most_signals or others > most:
            text = joined([text, say("This record’s page names them all while it is open.")])
    return text
