import pytest

from tests.cast import esm, officer, sm
from tests.passkeys.phone import Phone


@pytest.fixture
def esms(db):
    return Phone(esm).enrol()


@pytest.fixture
def sms(db):
    return Phone(sm).enrol()


@pytest.fixture
def officers(db):
    return Phone(officer).enrol()
