import pytest

from railway_ops.spreadsheets import network


@pytest.fixture
def bhabua(railway, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bhabua")
    (folder / "stations.csv").write_text("code,name,division\nBBU,Bhabua Road,DDU\nDGO,Durgauti,DDU\nPSE,Pusauli,DDU")
    (folder / "gear.csv").write_text(
        "place,name,kind,crossover\nBBU,103,point,\nBBU,101A,point,\nBBU,S1,signal,\nBBU,S2,signal,\n"
        "DGO,101A,point,101\nDGO,101B,point,101"
    )
    network.load(folder)
