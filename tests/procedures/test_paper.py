import pytest

from tests.cast import PIN, ago, ask, fail, refused, sm
from workflows.engine import gateway
from workflows.engine.inputs import StoredFile

pytestmark = pytest.mark.usefixtures("railway")


def copy_in(kind, **data):
    signers = {"sm_on_paper": "SM Rafiganj", "maintainer_on_paper": "Maintainer Rafiganj"}
    data |= {"at": ago(90), "scan": StoredFile("0" * 64, "image/png", 1), **signers}
    return gateway.submit(sm.user, gateway.Request(kind, "from_paper", data), pin=PIN)


def finished_memo(paper_number):
    work = {"symptom": "blank", "cause": "lamp", "work_done": "Lamp renewed"}
    return copy_in("failure", paper_number=paper_number, gear="RFJ/S2", rectified_at=ago(60), closed_at=ago(50), **work)


def finished_notice(paper_number):
    work = {"work": "Contacts renewed", "repercussion": "S1 at ON", "minutes": 30}
    times = {"allowed_at": ago(80), "reconnected_at": ago(50)}
    return copy_in("disconnection", paper_number=paper_number, gear=["RFJ/23"], **work, **times)


@pytest.mark.parametrize(("begun", "finished"), [(fail, finished_memo), (ask, finished_notice)])
def test_a_paper_form_is_entered_once_whether_it_was_finished_on_paper_or_only_begun(begun, finished):
    first = finished("B 17")
    with refused("already-entered", first["number"]):
        finished("b17")
    with refused("already-entered", first["number"]):
        begun(paper_number="B17")
    assert begun(paper_number="B18").number != first["number"]
