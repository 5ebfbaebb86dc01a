"""XLSX, XLS and ODS."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from epiroute.errors import InputError
from epiroute.scenario.tables import xlsx
from epiroute.scenario.tables.grid import MAX_TITLE_ROWS, table_from_grid
from epiroute.scenario.tables.table import (
    MAX_ROWS,
    HeaderScore,
    Part,
    RawTable,
    Spanned,
    cell_texts,
    too_many_rows,
)


def workbook_parts(path: Path, name: str, archive: ZipFile | None, score: HeaderScore) -> list[Part]:
    """Return the sheets. `archive` is the same file, where it is a zip file."""
    if archive and archive.testzip():  # calamine would unpack past the sizes that were declared and checked.
        raise InputError(f"{name}: Save it again. It is damaged.")
    with _refusing(name):
        # From memory, so that the content decides the format and Windows keeps no lock on the file.
        book = CalamineWorkbook.from_filelike(BytesIO(path.read_bytes()))
    return [
        Part(
            sheet.name,
            partial(_read_sheet, book, archive, sheet.name, f'{name}, sheet "{sheet.name}"', score),
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError(f"{name}: Save a copy with no password. This one has a password.") from None
    except BaseException as error:
        if not isinstance(error, CalamineError | OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{name}: Save it again as .xlsx. It is not a whole workbook ({error}).") from None


def _read_sheet(
    book: CalamineWorkbook, archive: ZipFile | None, title: str, name: str, score: HeaderScore
) -> RawTable:
    markup = xlsx.sheet_markup(archive, title, name) if archive else b""
    xlsx.check_extent(markup, name)
    with _refusing(name):
        sheet = book.get_sheet_by_name(title)
        if sheet.height > MAX_ROWS + MAX_TITLE_ROWS:
            raise too_many_rows(name)
        grid = list(map(cell_texts, sheet.to_python(skip_empty_area=False)))
        merged = sheet.merged_cell_ranges or []
    if archive and markup:
        xlsx.show_as_excel_does(grid, archive, markup)
    for (top, left), (bottom, right) in merged:
        # One practice written across the rows of its farms holds for each of them.
        if left == right and top < len(grid) and left < len(grid[top]):
            for row in grid[top + 1 : bottom + 1]:
                row[left] = Spanned(grid[top][left]) if any(row) else ""
    return table_from_grid(name, grid, score)
