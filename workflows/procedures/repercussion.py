"""What taking gear out of use does to the signals, worked out from the routes."""

from workflows.engine.situation import Situation
from workflows.network.models import SIGNALS
from workflows.wording import joined, listed, say, sentence


def repercussion(situation: Situation, refs: list[str]) -> str:
    yard, refs = situation.yard, situation.yard.whole(*refs)
    signals = yard.signals_kept_by(*refs)
    barred = [route for route in yard.routes_over(*refs) if route.signal not in signals]
    controlling = {ref: gear.signal for ref in refs if (gear := yard.gear(ref)) and gear.signal}
    controlled = [signal for signal in controlling.values() if signal not in signals]
    unknown = [ref for ref in refs if not (yard.routes_over(ref) or yard.is_a(ref, *SIGNALS) or ref in controlling)]
    parts = [
        signals and say("{gear} to be kept at ON.", gear=sentence(situation.named(signals))),
        barred and say("Routes barred: {items}.", items=listed(barred)),
        controlled and say("Detection is lost for {gear}.", gear=situation.named(controlled)),
        unknown
        and say("The signals affected by {gear} are not known: no route lists it.", gear=situation.named(unknown)),
    ]
    return joined(parts)
