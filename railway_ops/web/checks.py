"""A system check that says what a kind of record still lacks."""

from collections.abc import Iterator
from typing import Any

from django.core import checks
from django.template import TemplateDoesNotExist
from django.template.loader import get_template

from railway_ops.web.kinds import SITES
from workflows.engine.procedure import KINDS, Procedure


@checks.register(checks.Tags.models)
def check_kinds(**options: Any) -> list[checks.CheckMessage]:
    return [
        checks.Error(
            f"The kind “{kind.KIND}” {fault}", hint="See docs/architecture.md.", obj=kind, id=f"railway_ops.{code}"
        )
        for kind in KINDS.values()
        for code, fault in (*_of_its_procedure(kind), *_of_its_site(kind))
    ]


def _of_its_procedure(kind: type[Procedure]) -> Iterator[tuple[str, str]]:
    if "open" not in kind.steps:
        yield "E001", "has no step named open."
    if kind.locate is Procedure.locate:
        yield "E002", "has no locate method."
    if twin := next((each for each in KINDS.values() if each is not kind and each.SERIES == kind.SERIES), None):
        yield "E003", f"shares the series {kind.SERIES} with “{twin.KIND}”."
    reached = {state for step in kind.steps.values() for _, state in step.moves}
    if unnamed := sorted({*reached, *kind.PATH, *kind.ENDINGS} - set(kind.STATES)):
        yield "E004", f"has no words in STATES for {', '.join(unnamed)}."
    if uncited := [step.name for step in kind.steps.values() if step.by and step.in_table and not step.cites]:
        yield "E005", f"cites nothing for {', '.join(uncited)}. Give the paragraph, or OURS."
    if strangers := sorted(set(kind.API_FIELDS or ()) - {each.name for each in kind._meta.concrete_fields}):
        yield "E006", f"lists in API_FIELDS what is no column: {', '.join(strangers)}."


def _of_its_site(kind: type[Procedure]) -> Iterator[tuple[str, str]]:
    site = SITES.get(kind.KIND)
    if site is None:
        yield "E007", "has no KindSite. Register one in its app's kinds module."
    elif not (site.shelf and site.columns):
        yield "E008", "has no register: its KindSite needs a shelf and columns."
    for name in filter(None, [f"printing/{kind.KIND}.html", site.blank if site else ""]):
        try:
            get_template(name)
        except TemplateDoesNotExist:
            yield "E009", f"has no template {name}."
