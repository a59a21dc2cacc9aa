"""Which test fails when a rule is taken out. It is a pytest plugin, so that the database is built only once."""

from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest
from _pytest.runner import runtestprotocol

from tests.explorer.stepping import removed
from workflows.engine.rules import Rule

TESTS = Path(__file__).parents[1] / "procedures"


class Noticing:
    def __init__(self, rule_ids):
        self.rule_ids = rule_ids
        self.noticed_by = {}

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("The tests could not be collected.", returncode=2)
        # A test can notice a rule's absence only if the rule objects to something in it.
        met_in = defaultdict(list)
        for test in session.items:
            with _objections() as objecting:
                if not _passes(test):
                    pytest.exit(f"{test.nodeid} fails with every rule in place.", returncode=2)
            for rule_id in objecting:
                met_in[rule_id].append(test)
        for rule_id in self.rule_ids:
            with removed(rule_id):
                failing = next((test for test in met_in[rule_id] if not _passes(test)), None)
            if failing:
                self.noticed_by[rule_id] = failing.nodeid
        return True


def _passes(test):
    # Naming the session as what comes next keeps its fixtures, and so the database.
    return not any(report.failed for report in runtestprotocol(test, log=False, nextitem=test.session))


@contextmanager
def _objections():
    real, objecting = Rule.refusal, set()

    def watched(rule, act):
        if refusal := real(rule, act):
            objecting.add(rule.id)
        return refusal

    with mock.patch.object(Rule, "refusal", watched):
        yield objecting


def by_tests(rule_ids, *tests):
    """For each rule, the first test that passes with it and fails without it."""
    plugin = Noticing(rule_ids)
    arguments = [*map(str, tests), "-n0", "-qq", "--tb=no", "--disable-warnings"]
    if pytest.main(arguments, plugins=[plugin]) != pytest.ExitCode.OK:
        raise SystemExit("The tests must pass before any rule is taken out.")
    return plugin.noticed_by
