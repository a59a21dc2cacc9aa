"""With a real worker: the embedded one, or Celery on Redis and PostgreSQL under `./run test --services`."""

import json
import re

from tests.cast import NETWORK, PIN
from tests.servers import Caller, Installation, eventually

# The first step advises and queues its alert; the second is refused, and takes the first with it.
ROLLED_BACK = f"""
from workflows.engine.gateway import Request, submit
memo = {{"gear": "RFJ/S7", "symptom": "blank"}}
submit("sm", Request("failure", "open", memo), Request("failure", "open", memo), pin="{PIN}")
"""
# Three seconds, where a page would allow no less than a minute.
SOON = "from workflows.models import Division; Division.objects.update(escalation={'failure_unanswered': 0.05})"


def served(tmp_path, mail):
    settings = {"RAILWAY_OPS_SMTP_URL": f"smtp://127.0.0.1:{mail.port}", "RAILWAY_OPS_LEASE_SECONDS": "15"}
    installation = Installation(tmp_path / "data", RAILWAY_OPS_LOG_FORMAT="json", **settings)
    installation.run("load_network", NETWORK)
    return installation, json.loads(installation.run("issue_token", "sm", "officer"))


def metric(officer, name):
    return float(re.search(rf"^railway_ops_{name} (\S+)", officer.call("GET", "/metrics")[1].decode(), re.M)[1])


def test_one_alert_follows_a_commit_and_none_a_rollback(tmp_path, mail):
    installation, tokens = served(tmp_path, mail)
    with installation.serving() as address:
        sm, officer = Caller(address, tokens["sm"]).sign_on(), Caller(address, tokens["officer"])
        assert "already failed" in installation.run("shell", "-c", ROLLED_BACK, expect=1)
        _, memo = sm.post("failure", {"gear": "RFJ/S1", "symptom": "blank"})
        eventually(lambda: len(mail.messages) >= 2 and metric(officer, "jobs_due") == 0)
        assert metric(officer, "worker_heartbeat_timestamp_seconds") > 0
    assert [f"Signal S1, {memo['number']} | " in each for each in mail.to("esm")] == [True]
    logged = [json.loads(line) for line in installation.log("web").read_text().splitlines()]
    assert {"record": memo["number"], "step": "open", "user": "sm"}.items() <= next(
        line for line in logged if line.get("record") == memo["number"]
    ).items()


def test_one_escalation_survives_a_killed_worker_and_a_restarted_broker(tmp_path, mail):
    installation, tokens = served(tmp_path, mail)
    installation.run("shell", "-c", SOON)
    with installation.serving() as address:
        sm, officer = Caller(address, tokens["sm"]).sign_on(), Caller(address, tokens["officer"])
        eventually(lambda: metric(officer, "worker_heartbeat_timestamp_seconds"))
        if installation.redis:
            installation.kill("worker")
            installation.redis.stop()
        assert sm.post("failure", {"gear": "RFJ/S1", "symptom": "blank"})[0] == 201
        if installation.redis:
            assert (mail.messages, metric(officer, "jobs_due") > 0) == ([], True)
            installation.start("worker", "work", "--processes", "1")
            installation.redis.start()
        else:
            installation.kill("web")
            officer.address = installation.start_web()

        def escalations():
            return [each for each in mail.to("controller") if "No Maintainer has acknowledged" in each]

        eventually(lambda: escalations() and mail.to("esm") and metric(officer, "jobs_due") == 0)
        if installation.redis:
            # A worker that lives through the loss of Redis picks up again by itself.
            installation.redis.stop()
            sm.post("failure", {"gear": "RFJ/S2", "symptom": "blank"})
            installation.redis.start()
            eventually(lambda: any("Signal S2" in each for each in mail.to("esm")))
    assert sum("Signal S1" in each for each in escalations()) == 1
    installation.run("verify")
