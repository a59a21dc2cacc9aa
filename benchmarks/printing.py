"""What a sealed form costs beside the two libraries alone; and long exports, with memos filed meanwhile."""

import io
import statistics
import time
from datetime import timedelta
from typing import Any

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.signers.functions import sign_pdf
from pyhanko.sign.signers.pdf_cms import SimpleSigner
from pyhanko.sign.signers.pdf_signer import PdfSignatureMetadata
from weasyprint import HTML

from benchmarks import zone
from benchmarks.pages import Rectifying, timed
from benchmarks.serving import peak_megabytes, running
from railway_ops.errands.models import Errand
from railway_ops.printing import certificate
from railway_ops.printing.issuing import issue
from railway_ops.printing.models import Document
from workflows import clock
from workflows.outbox.models import Job
from workflows.procedures.failure import Failure
from workflows.staff.models import Posting, User

PLAIN_PAGE = "<h1>Failure memo</h1><table>" + "<tr><th>Heading</th><td>A line of plain words in a table.</td></tr>" * 30


def sealing(rounds: int) -> dict[str, float]:
    signer = SimpleSigner.load(str(certificate.key_path()), str(certificate.certificate_path()))

    def plain() -> None:
        pdf = io.BytesIO(HTML(string=PLAIN_PAGE).write_pdf())
        sign_pdf(IncrementalPdfFileWriter(pdf), PdfSignatureMetadata("Seal"), signer)

    unsealed = Failure.objects.filter(kind="failure", state="closed").exclude(pk__in=Document.objects.values("record"))
    memos = iter(list(unsealed.values_list("number", "version")[: rounds + 3]))
    return {"plain_ms": timed(plain, rounds)["ms"], "ours_ms": timed(lambda: issue(*next(memos)), rounds)["ms"]}


def _zonal_officer() -> str:
    user, _ = User.objects.get_or_create(username="zone", name="Zonal officer")
    for division in zone.DIVISIONS:
        Posting.objects.get_or_create(user=user, role="officer", designation="PCSTE", division_id=division)
    return user.username


def exporting(form: str, rows: int) -> dict[str, Any]:
    """At least this many rows, in a worker of its own, while a step is taken twice a second."""
    newest = Failure.objects.filter(kind="failure").order_by("-began_at").values_list("began_at", flat=True)
    since = clock.day(newest[min(rows, newest.count()) - 1])
    step, until = Rectifying(zone.STATIONS[-2]), clock.today() + timedelta(days=1)

    def take_steps(count: int) -> list[float]:
        times = []
        for _ in range(count):
            time.sleep(0.5)
            step.ready()
            start = time.perf_counter()
            step()
            times.append(time.perf_counter() - start)
            Job.objects.filter(name="seal").delete()
        return times

    usual, meanwhile = take_steps(20), []
    Job.objects.all().delete()
    given = {"since": str(since), "until": str(until)}
    errand = Errand.send(_zonal_officer(), "register", "Benchmark", kind="failure", form=form, given=given)
    with running("work", REDIS_URL="") as worker:
        while not (done := Errand.objects.get(pk=errand.pk)).finished_at:
            meanwhile += take_steps(1)
        megabytes = peak_megabytes(worker.pid)
    step.finish()
    if done.problems or not done.filename:
        raise RuntimeError(f"The export failed: {done.problems}")
    usual_ms, meanwhile_ms = (round(1000 * statistics.median(each), 1) for each in (usual, meanwhile))
    seconds = round((done.finished_at - done.asked_at).total_seconds())
    return {
        "rows": done.total,
        "seconds": seconds,
        "peak_mb": megabytes,
        "step_ms": usual_ms,
        "meanwhile_ms": meanwhile_ms,
    }
