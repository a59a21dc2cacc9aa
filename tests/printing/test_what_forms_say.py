import pytest

from tests.cast import acknowledged, authorise, reconnect, rectify, secure, sm, working
from tests.printing.test_forms import sealed
from tests.servers import text_of

pytestmark = pytest.mark.usefixtures("railway")


def printed(record):
    return text_of(sealed(record.now)[1])


def test_a_failure_memo_lists_its_securings_authorities_and_reconnection():
    memo = acknowledged("RFJ/23", because="Seen to be clear")
    clamp = secure()
    train = sm.take(authorise(), "train_passed")
    sm.take(clamp, "release")
    notice = working()
    back = reconnect(notice)
    sm.take(rectify(memo), "close", tested=True)
    linked = printed(memo).partition("Linked")[2].partition("Failure ·")[0]
    assert [each.number for each in (clamp, train, notice, back) if each.number not in linked] == []
