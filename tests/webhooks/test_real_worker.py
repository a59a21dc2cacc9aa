"""With a real worker: the embedded one, or Celery on Redis and PostgreSQL under `./run test --services`."""

import json

from tests.alerts.conftest import mail  # noqa: F401
from tests.cast import NETWORK
from tests.servers import Caller, Installation, eventually


def test_an_endpoint_that_hangs_delays_no_step_alert_seal_or_other_endpoint(tmp_path, add_endpoint, mail):  # noqa: F811
    installation = Installation(tmp_path / "data", RAILWAY_OPS_SMTP_URL=f"smtp://127.0.0.1:{mail.port}")
    installation.run("load_network", NETWORK)
    token = json.loads(installation.run("issue_token", "sm"))["sm"]
    hanging, board = (add_endpoint(name, run=installation.run) for name in ("hanging", "board"))
    hanging.answering.clear()
    hanging.dribbles = True
    with installation.serving() as address:
        sm = Caller(address, token).sign_on()
        eventually(lambda: hanging.tries)
        _, memo = sm.post("failure", {"gear": "RFJ/S1", "symptom": "blank"})
        eventually(lambda: {"duty.open", "failure.open", "alert"} <= set(board.types) and mail.to("esm"))
        eventually(lambda: sm.call("GET", f"failure/{memo['id']}/pdf")[0] == 200)
        assert (len(hanging.tries), hanging.taken) == (1, [])
        hanging.answering.set()
        eventually(lambda: {id for id, _ in hanging.tries} == {id for id, _ in board.tries})
