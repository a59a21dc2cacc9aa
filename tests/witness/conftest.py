import pytest

from tests.witness.authority import Authority


@pytest.fixture
def authority(settings, tmp_path_factory, monkeypatch):
    authority = Authority(tmp_path_factory.mktemp("authority"))
    settings.TSA_URL, settings.TSA_CERTIFICATE = authority.url, str(authority.root)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # A busy machine must not make a prompt authority look slow.
    monkeypatch.setattr("railway_ops.witness.authority.SEALS_PATIENCE", 10.0)
    yield authority
    authority.close()


@pytest.fixture(scope="session")
def stranger(tmp_path_factory):
    stranger = Authority(tmp_path_factory.mktemp("stranger"), "Another authority")
    yield stranger
    stranger.close()
