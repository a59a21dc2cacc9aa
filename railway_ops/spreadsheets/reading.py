"""From CSV files and workbooks to rows of text under known headings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from railway_ops.spreadsheets import formats, headings
from railway_ops.spreadsheets.body import Body
from railway_ops.spreadsheets.cells import Row, slug
from railway_ops.spreadsheets.formats import delimited
from railway_ops.spreadsheets.headings import HEADING_WITHIN, Heading, Sheet
from railway_ops.spreadsheets.page import MOST_ROWS, BadFiles, Page
from workflows.wording import listed, quoted

__all__ = ["GUIDE", "LARGEST_FILE", "MOST_ROWS", "BadFiles", "Reading", "Sheet"]

LARGEST_FILE = 20 * 1024 * 1024
SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}
GUIDE = "How to fill it in"
MOST_QUOTED = 20


@dataclass
class Reading:
    """The rows of each table, from however many files and sheets."""

    tables: Sequence[Sheet]
    rows: dict[str, list[Row]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Whether what may be meant in two ways is refused, and not read in the likelier way with a warning.
    refuses_doubt: bool = True
    # What to do about headings that are not ours.
    advice: str = "Rename the file's headings to match."

    def read(self, path: Path) -> None:
        files = [path]
        if path.is_dir():
            files = sorted(file for file in path.iterdir() if file.suffix.lower() in SUFFIXES)
            # Those starting so are a spreadsheet program's lock files and a Mac's shadows.
            files = [file for file in files if not file.name.startswith((".", "~$"))]
        for file in files:
            try:
                for page in self._pages(file):
                    self._take(f"{file.name}, sheet {page.name}" if page.name else file.name, page)
            except BadFiles as error:
                self.problems += [f"{file.name}: {problem}" for problem in error.problems]
            except OSError as error:
                self.problems.append(f"{file}: {error.strerror}.")
        if not any(self.rows.values()) and not self.problems:
            self.problems.append(f"There are no rows of {listed((each.name for each in self.tables), 'or')} to load.")
            if not self.rows:
                self.problems += [f"For {each.name}, a sheet needs {listed(each.required)}." for each in self.tables]
                self.problems.append(self.advice)

    def _pages(self, file: Path) -> Iterator[Page]:
        with file.open("rb") as opened:
            content = opened.read(LARGEST_FILE + 1)
        if len(content) > LARGEST_FILE:
            raise BadFiles("it is larger than 20 MB. Split it.")
        if formats.is_workbook(content):
            yield from (page for page in formats.workbook_pages(content) if page.name != GUIDE)
            return
        text, encoding = delimited.decode(content)
        if encoding == delimited.WINDOWS:
            self.warnings.append(f"{file.name} is not UTF-8, and was read as Windows-1252. Check any accents.")
        yield delimited.page(text, max(delimited.DELIMITERS, key=lambda each: self._fit(text, each)))

    def _fit(self, text: str, delimiter: str) -> tuple[int, int]:
        """The right delimiter brings out the most of our headings, or failing that the most columns."""
        lines = delimited.opening(text, delimiter, HEADING_WITHIN).lines
        heading = headings.find(lines, self.tables)
        return (heading.known, max(len(line.cells) for line in lines)) if heading else (0, 0)

    def _take(self, label: str, page: Page) -> None:
        if page.is_hidden:
            self.warnings.append(f"{label} is hidden, and was left out.")
            return
        heading = headings.find([line for line in page.lines if line.index not in page.hidden_rows], self.tables)
        if heading is None or heading.known < 2:
            self._pass_over(label, page)
        elif self._is_whole(label, heading):
            body = Body(label, page, heading, self.refuses_doubt, self.problems, self.warnings)
            self.rows.setdefault(heading.table.name, []).extend(body.rows())

    def _pass_over(self, label: str, page: Page) -> None:
        widest = max((line.cells for line in page.lines[:HEADING_WITHIN]), key=len, default={})
        its_own = f" Its headings seem to be {_some(list(widest.values()))}." if widest else ""
        if named := next((each for each in self.tables if slug(each.name) in slug(label)), None):
            # An empty sheet beside the others is no fault, in a file that happens to be named for its table.
            if widest or not page.name or slug(named.name) in slug(page.name):
                self.problems.append(
                    f"{label}: no row has the headings {listed(named.required)}.{its_own} {self.advice}"
                )
        elif widest:
            self.warnings.append(f"{label} has too few of our headings, and was left out.{its_own}")

    def _is_whole(self, label: str, heading: Heading) -> bool:
        table, names = heading.table, list(heading.names.values())
        unknown = [text for column, text in heading.texts.items() if column not in heading.names]
        faults = [f"the heading {name} is missing" for name in table.required if name not in names]
        single = sorted(set(names) - set(table.may_repeat))
        faults += [f"the heading {name} is there twice" for name in single if names.count(name) > 1]
        if faults:
            self.problems.append(
                f"{label}, row {heading.lines[0].index + 1}: for {table.name}, {listed(faults)}. "
                f"Its headings are {_some(list(heading.texts.values()))}. {self.advice}"
            )
        elif unknown:
            self.warnings.append(f"{label}: left out {_some(unknown)}, not among the headings of {table.name}.")
        return not faults


def _some(texts: list[str]) -> str:
    more = [f"{len(texts) - MOST_QUOTED} more"] if len(texts) > MOST_QUOTED else []
    return listed([*map(quoted, texts[:MOST_QUOTED]), *more])
