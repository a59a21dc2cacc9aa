"""What taking gear out of use does to the signals, worked out from the routes."""

from workflows.engine.situation import Situation
from workflows.network.models import SIGNALS
from workflows.wording import listed, sentence


def repercussion(situation: Situation, refs: list[str]) -> str:
    yard, refs = situation.yard, situation.yard.whole(*refs)
    signals = yard.signals_kept_by(*refs)
    barred = [str(route) for route in yard.routes_over(*refs) if route.signal not in signals]
    controlling = {ref: gear.signal for ref in refs if (gear := yard.gear(ref)) and gear.signal}
    controlled = [signal for signal in controlling.values() if signal not in signals]
    unknown = [ref for ref in refs if not (yard.routes_over(ref) or yard.is_a(ref, *SIGNALS) or ref in controlling)]
    parts = [
        signals and f"{sentence(situation.named(signals))} to be kept at ON.",
        barred and f"Routes barred: {listed(barred)}.",
        controlled and f"Detection is lost for {situation.named(controlled)}.",
        unknown and f"The signals affected by {situation.named(unknown)} are not known: no route lists it.",
    ]
    return " ".join(part for part in parts if part)
