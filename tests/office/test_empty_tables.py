import pytest

from tests.cast import officer

pytestmark = pytest.mark.usefixtures("railway")


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("/office", "No gear failed on this day."),
        ("/office/analysis", "No gear was a repeater in this span."),
        ("/office/statement", "No earlier statement needs correcting."),
        ("/office/evidence?stations=RFJ&start=2025-04-09T20:00&end=2025-04-10T08:00", "as out of use then."),
    ],
)
def test_an_empty_table_says_what_there_is_none_of(page, words):
    text = officer.browser().get(page).text
    assert (words in text, "There is none." in text) == (True, False)
