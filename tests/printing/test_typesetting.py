import shutil
import subprocess

import pytest

from railway_ops.printing import typesetting
from railway_ops.printing.typesetting import CannotSeal, typeset
from tests.servers import text_of

SCRIPTS = {
    "Bengali": "সিগন্যাল বিকল",
    "Tamil": "சிக்னல் பழுது",
    "Oriya": "ସିଗନାଲ ବିଫଳ",
    "Telugu": "సిగ్నల్",
    "Kannada": "ಸಿಗ್ನಲ್",
    "Malayalam": "സിഗ്നൽ",
    "Gujarati": "સિગ્નલ",
    "Gurmukhi": "ਸਿਗਨਲ",
    "Devanagari": "सिगनल",
}


def page(text):
    return f"<html lang='en'><title>A form</title><body><p>{text}</p><p><b>{text}</b></p></body></html>"


def test_the_scripts_of_the_states_print_in_our_own_fonts(caplog):
    pdf = typeset(page(" ".join(SCRIPTS.values())), {})
    fonts = subprocess.run(["pdffonts", "-"], input=pdf, capture_output=True, check=True).stdout.decode()
    assert [script for script in SCRIPTS if f"Ops-{script}" not in fonts] == []
    assert ("no font" in text_of(pdf), ".notdef" in caplog.text) == (False, False)


def test_a_character_that_no_font_has_is_marked_and_warned_of(caplog):
    text = text_of(typeset(page("Point \U000f1234 103"), {}))
    assert (text.count("Point [U+F1234] 103"), "no font for some characters" in text) == (2, True)
    assert "No font has [U+F1234]" in caplog.text


def test_nothing_is_sealed_while_one_of_our_fonts_is_missing(settings, tmp_path):
    shutil.copytree(settings.PACKAGE_DIR / "static", tmp_path / "static")
    (tmp_path / "static/fonts/NotoSansDevanagari-Bold.woff2").unlink()
    settings.PACKAGE_DIR = tmp_path
    typesetting._house_style.cache_clear()
    with pytest.raises(CannotSeal, match=r"NotoSansDevanagari-Bold\.woff2 is missing"):
        typeset(page("Point 103"), {})
