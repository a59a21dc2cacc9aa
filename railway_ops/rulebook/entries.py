"""Every rule and check that the product enforces, with what is known of the order behind it."""

from dataclasses import dataclass, field
from functools import cache

from railway_ops.web.kinds import SITES
from workflows.engine.deciding import rules_of
from workflows.engine.procedure import KINDS, Procedure
from workflows.engine.refusals import STALE, WRONG_PIN, WRONG_ROLE, WRONG_STATE
from workflows.engine.rules import OURS
from workflows.engine.steps import Step
from workflows.wording import joined, say

OTHER_ZONE = "South Central Railway"
# By the words with which a citation names an order. Where our copy gives no day, we say so.
IN_FORCE = {
    "JPO 1/2020": say("JPO 1/2020: from 24.01.2020."),
    "JPO 04/2009": say("JPO 04/2009: from 2009. Our copy gives no day."),
    "JPO 02/2024": say("JPO 02/2024: circulated on 02.08.2024."),
    "16.06.2023": say("The Railway Board’s letter: 16.06.2023."),
    "GR 3.42(2)": say("GR 3.42(2): gazetted on 05.12.2018."),
    "IBS/DAC/SL/2018": say("RDSO’s drawing: issued on 22.02.2018."),
    OTHER_ZONE: say("South Central Railway’s rule, read in a reprint. We have not seen East Central Railway’s."),
}
UNDATED = say("A General Rule. We have not seen the day from which its present wording holds.")
REPLACED = {
    "JPO 1/2020 para 1": say(
        "JPO 04/2009 para 1 had the SM inspect the point. JPO 1/2020 refines it: a pointsman or porter may go instead."
    )
}
# The gateway's own checks, which come before any rule.
GENERAL = {
    WRONG_ROLE: say(
        "Each step is for the party that the procedure names, at their own station. An SM must be on duty."
    ),
    WRONG_STATE: say("Steps are taken in the order that the procedure lays down."),
    STALE: say("Nobody signs for a record that has changed since they read it."),
    WRONG_PIN: say("A signature needs the signer’s own PIN. Five wrong tries in a row lock it."),
}


@dataclass
class Entry:
    id: str
    code: str
    words: str
    source: str
    in_force: str = ""
    replaced: str = ""
    waivable: bool = False
    guards: list[tuple[type[Procedure], Step]] = field(default_factory=list)

    @property
    def whose(self) -> str:
        return whose(self.source)

    @property
    def is_another_zones(self) -> bool:
        return is_another_zones(self.source)

    def mentions(self, text: str) -> bool:
        about = [self.words, self.source, self.replaced, *(w for k, s in self.guards for w in (k.TITLE, s.label))]
        written = " ".join([self.id, self.code, *about, *map(str, about)]).casefold()
        return all(word in written for word in text.casefold().split())


def whose(source: str) -> str:
    if source == OURS:
        return say("Ours")
    if is_another_zones(source):
        return say("Another zone’s: South Central Railway’s. Check it against your own Subsidiary Rules.")
    return say("The railway’s, with a part that is ours") if "our own" in source else say("The railway’s")


def is_another_zones(source: str) -> bool:
    return OTHER_ZONE in source


def _in_force(source: str) -> str:
    dated = joined(words for order, words in IN_FORCE.items() if order in source)
    return "" if source == OURS else dated or UNDATED


@cache
def rulebook() -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    for kind in KINDS.values():
        for step in (step for step in kind.steps.values() if step.by):
            for rule in rules_of(step):
                replaced = joined(words for order, words in REPLACED.items() if order in rule.source)
                entry = Entry(rule.id, rule.code, rule.words, rule.source, _in_force(rule.source), replaced)
                entry.waivable = bool(rule.waiver_flag)
                found.setdefault(rule.id, entry).guards.append((kind, step))
    found |= {entry.id: entry for site in SITES.values() for entry in site.rulebook_entries()}
    return found | {code: Entry(code, code, words, say(OURS)) for code, words in GENERAL.items()}
