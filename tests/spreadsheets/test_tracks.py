import pytest

from railway_ops.spreadsheets.network import load
from railway_ops.spreadsheets.page import BadFiles
from workflows.network.models import Section

pytestmark = pytest.mark.usefixtures("railway")


def tracks_after(folder, heading, cell):
    (folder / "sections.csv").write_text(f"code,from,to,working{heading}\nRFJ-IMGE,RFJ,IMGE,automatic{cell}\n")
    load(folder)
    return Section.objects.get(code="RFJ-IMGE").tracks


def test_a_section_is_one_line_until_a_sheet_says_two_and_stays_so_if_the_next_does_not_say(tmp_path):
    sheets = [("", ""), (",tracks", ",2"), ("", ""), (",tracks", ",")]
    assert [tracks_after(tmp_path, *each) for each in sheets] == [1, 2, 2, 1]


def test_three_tracks_are_refused(tmp_path):
    with pytest.raises(BadFiles, match="is not 1 or 2"):
        tracks_after(tmp_path, ",tracks", ",3")
