"""Where each released name has gone. An old import keeps working, with a DeprecationWarning."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# A whole module, and the one that now has its names.
MODULES = {
    "railway_ops.errands.kinds": "railway_ops.operations.errands",
    "railway_ops.circulars.shipped": "workflows.network.shipped_circulars",
    "railway_ops.administration.accounts": "railway_ops.accounts.actions",
    "railway_ops.attachments": "railway_ops.files.attachments",
    "railway_ops.compression": "railway_ops.web.compression",
    "railway_ops.desks.access": "railway_ops.web.access",
    "railway_ops.desks.account": "railway_ops.accounts.views",
    "railway_ops.desks.blanks": "railway_ops.records.blanks",
    "railway_ops.desks.controls": "railway_ops.records.controls",
    "railway_ops.desks.desk": "railway_ops.desks.views",
    "railway_ops.desks.errors": "railway_ops.web.errors",
    "railway_ops.desks.guests": "railway_ops.records.guests",
    "railway_ops.desks.inspecting": "railway_ops.kinds.inspection",
    "railway_ops.desks.language": "railway_ops.web.language",
    "railway_ops.desks.links": "railway_ops.web.links",
    "railway_ops.desks.opening": "railway_ops.records.opening_page",
    "railway_ops.desks.openings": "railway_ops.records.step_views",
    "railway_ops.desks.polling": "railway_ops.web.polling",
    "railway_ops.desks.reach": "railway_ops.records.reach",
    "railway_ops.desks.record": "railway_ops.records.views",
    "railway_ops.desks.second_step": "railway_ops.accounts.totp",
    "railway_ops.desks.sections": "railway_ops.kinds.direction",
    "railway_ops.desks.step_page": "railway_ops.records.step_page",
    "railway_ops.desks.stepping": "railway_ops.records.correction_page",
    "railway_ops.desks.tags": "railway_ops.web.tags",
    "railway_ops.desks.train_waiting": "railway_ops.kinds.authority",
    "railway_ops.desks.unlocking": "railway_ops.accounts.unlocking",
    "railway_ops.desks.verifying": "railway_ops.records.verifying",
    "railway_ops.fields": "railway_ops.web.forms",
    "railway_ops.fourteen": "workflows.procedures.auto_signal.fourteen_steps",
    "railway_ops.history": "workflows.engine.history",
    "railway_ops.installation": "railway_ops.operations.installation",
    "railway_ops.jobs": "railway_ops.operations.jobs",
    "railway_ops.monitoring": "railway_ops.operations.monitoring",
    "railway_ops.office.signing": "railway_ops.accounts.signing",
    "railway_ops.outages": "railway_ops.web.outages",
    "railway_ops.registers.diary": "railway_ops.desks.diary",
    "railway_ops.registers.layouts": "railway_ops.registers.columns",
    "railway_ops.sessions": "railway_ops.accounts.sessions",
    "railway_ops.sign_in_hooks": "railway_ops.accounts.backends",
    "railway_ops.statuses": "railway_ops.web.statuses",
    "railway_ops.storage": "railway_ops.files.storage",
    "railway_ops.tables": "railway_ops.web.tables",
    "workflows.engine.endorsements": "workflows.oversight.endorsements",
    "workflows.engine.irregularities": "workflows.oversight.irregularities",
    "workflows.engine.portrait": "workflows.engine.serializers",
    "workflows.engine.refusing": "workflows.engine.refusal_log",
}
# One name that went elsewhere than the rest of its module. `module:name` where it was renamed too.
NAMES = {
    "railway_ops.desks.record:Offer": "railway_ops.records.offers",
    "railway_ops.desks.record:offers": "railway_ops.records.offers",
    "railway_ops.administration.common:log": "railway_ops.accounts.log",
    "railway_ops.printing.composing:qr_code": "railway_ops.web.qr",
    "workflows.engine.archive:UNINDEXED_STATION": "workflows.engine.scope",
    "workflows.engine.archive:near": "workflows.engine.scope",
    "workflows.engine.archive:at_stations": "workflows.engine.scope",
    "workflows.engine.archive:visible": "workflows.engine.scope",
    "railway_ops.desks.account:enter_demo": "railway_ops.demo.views",
    "workflows.engine.deciding:one_side_each": "workflows.engine.rules",
    "workflows.procedures.failure.splitting:SomeOfItsGear": "workflows.procedures.leaving_out",
    "railway_ops.desks.cards:Card": "railway_ops.records.cards",
    "railway_ops.desks.cards:card_for": "railway_ops.records.cards",
    "railway_ops.desks.cards:past_failures": "railway_ops.kinds.failure",
    "railway_ops.desks.controls:Option": "workflows.engine.inputs",
    "railway_ops.desks.openings:FailurePage": "railway_ops.kinds.failure",
    "railway_ops.desks.openings:IncidencePage": "railway_ops.kinds.obstruction",
    "railway_ops.desks.openings:ReportPage": "railway_ops.kinds.report",
    "railway_ops.desks.openings:from_paper": "railway_ops.records.step_views",
    "railway_ops.desks.openings:incidence": "railway_ops.kinds.obstruction",
    "railway_ops.desks.openings:new_record": "railway_ops.records.step_views",
    "railway_ops.desks.record:attached_file": "railway_ops.files.attachments",
    "railway_ops.desks.stepping:take_step": "railway_ops.records.step_views",
    "railway_ops.fourteen:family_of": "workflows.procedures.auto_signal.family",
    "railway_ops.registers.columns:labels": "workflows.wording",
    "railway_ops.registers.counting:STAGES": "workflows.procedures.failure.terms",
    "railway_ops.registers.counting:department_of": "workflows.procedures.failure.terms",
    "railway_ops.registers.filters:FailureFilter": "railway_ops.kinds.failure",
    "railway_ops.registers.layouts:CAUSES": "workflows.procedures.failure.terms",
    "railway_ops.registers.layouts:DEPARTMENTS": "workflows.procedures.failure.terms",
    "railway_ops.registers.layouts:MAINTAINER": "railway_ops.registers.columns",
    "railway_ops.registers.layouts:SM": "railway_ops.registers.columns",
    "railway_ops.registers.layouts:SYMPTOMS": "workflows.procedures.failure.terms",
    "railway_ops.registers.layouts:gear_names": "workflows.procedures.failure.history",
    "workflows.procedures.repercussion:some_of": "workflows.wording",
}
LOST_A_NAME = {each.partition(":")[0] for each in NAMES}


class Forwarding(ModuleType):
    """A module that looks up in their new places the names that it no longer has."""

    def __getattr__(self, name: str) -> Any:
        target = NAMES.get(f"{self.__name__}:{name}") or MODULES.get(self.__name__)
        if target is None or name.startswith("__"):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, new_name = target.partition(":")
        value = getattr(import_module(module), new_name or name)
        warnings.warn(f"{self.__name__}.{name} is now {module}.{new_name or name}.", DeprecationWarning, stacklevel=2)
        return value


class EmptyLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return Forwarding(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


class ForwardingLoader(SourceFileLoader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return Forwarding(spec.name)


class Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, EmptyLoader(), is_package=any(old.startswith(f"{name}.") for old in MODULES))
        if name in LOST_A_NAME and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = ForwardingLoader(name, spec.origin)
            return spec
        return None


def install() -> None:
    if not any(isinstance(each, Finder) for each in sys.meta_path):
        sys.meta_path.insert(0, Finder())
