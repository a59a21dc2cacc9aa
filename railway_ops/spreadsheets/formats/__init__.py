"""One module for each format of file. Each gives `Page`s, and knows nothing of our headings."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from io import BytesIO
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError
from xlrd import XLRDError
from xlrd.compdoc import CompDocError

from railway_ops.spreadsheets.formats import ods, xls, xlsx
from railway_ops.spreadsheets.page import BadFiles, Page

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
LARGEST_UNPACKED = 200 * 1024 * 1024
# A damaged file fails in whichever layer meets the damage first.
DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, CalamineError),
    *(XLRDError, CompDocError, struct.error, AssertionError, ValueError, LookupError, OverflowError),
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLE))


def workbook_pages(content: bytes) -> Iterator[Page]:
    try:
        if content.startswith(OLE):
            yield from xls.pages(content)
            return
        with zipfile.ZipFile(BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
                raise BadFiles("unpacked, it is larger than 200 MB. Split it.")
            yield from ods.pages(archive) if "content.xml" in archive.namelist() else xlsx.pages(archive, content)
    except DAMAGE as error:
        raise BadFiles(
            f"it cannot be opened as a workbook ({error}). Save it again as XLSX, with no password."
        ) from None
