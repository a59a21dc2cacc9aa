"""The Docker files against the code. No engine is used: docs/docker.md says how far they have been tried."""

import tomllib
from pathlib import Path

import pytest
import yaml
from django.core.management import load_command_class

from railway_ops.operations.environment import Environment

ROOT = Path(__file__).parents[1]
COMPOSE = (ROOT / "compose.yaml").read_text().replace("${RAILWAY_OPS_PORT:-8000}", "8000")
SERVICES = yaml.safe_load(COMPOSE)["services"]


def test_an_image_is_given_what_the_package_is_built_from_and_nothing_else():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    sources = [*wheel["packages"], *wheel["force-include"], *project["project"]["license-files"]]
    needed = {"pyproject.toml", "requirements.txt", "README.md", *(each.split("/")[0] for each in sources)}
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    assert (lines[1], {each[1:] for each in lines if each.startswith("!")}) == ("*", needed)


@pytest.mark.parametrize("service", ["web", "worker", "beat", "demo"])
def test_each_service_runs_a_command_of_ours_and_listens_where_it_is_published(service):
    _, name, *words = SERVICES[service]["command"]
    port = vars(load_command_class("railway_ops", name).create_parser("", name).parse_args(words)).get("port")
    assert SERVICES[service].get("ports") == (port and [f"127.0.0.1:{port}:{port}"])


def test_the_database_has_no_password_only_because_it_has_no_network():
    postgres, web = SERVICES["postgres"], SERVICES["web"]
    database = Environment(web["environment"]).database("DATABASE_URL")
    assert (postgres["network_mode"], "ports" in postgres) == ("none", False)
    assert f"socket:{database['OPTIONS']['host']}" in web["volumes"]
    assert database["NAME"] == database["OPTIONS"]["user"] == postgres["environment"]["POSTGRES_USER"]
