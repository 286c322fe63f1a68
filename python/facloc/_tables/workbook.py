"""Excel and OpenDocument workbooks, through the extra `xlsx`."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from typing import Any

from .._base.errors import InputError
from .._base.extras import require
from .grid import Recogniser, Row, build_table, find_layout, first_rows
from .table import Table

_ZERO_PADDED = re.compile(r"00+(\.0+)?")


def read_workbook(data: bytes, source: str, recognise: Recogniser, sheet: str | None) -> Table:
    openpyxl = require("openpyxl", "xlsx", f"reading {source}")
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which no value depends on.
            warnings.filterwarnings("ignore", module="openpyxl")
            titles, sheets = _sheets(openpyxl, data, sheet)
    except MemoryError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{source} is a damaged workbook: {error}") from None
    return _chosen_table(titles, sheets, source, recognise, sheet)


def read_other_workbook(
    data: bytes, source: str, recognise: Recogniser, sheet: str | None
) -> Table:
    """xls, xlsb or ods. Unlike openpyxl, calamine reads these, but it does not give formats."""
    calamine = require("python_calamine", "xlsx", f"reading {source}")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = calamine.SheetVisibleEnum.Visible
        sheets = {}
        for about in book.sheets_metadata:
            if about.visible == visible if sheet is None else about.name == sheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets[about.name] = [
                    (at, list(map(_plain, row))) for at, row in enumerate(rows, 1)
                ]
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{source} is a damaged or protected workbook: {error}") from None
    return _chosen_table(book.sheet_names, sheets, source, recognise, sheet)


def _chosen_table(
    titles: list[str],
    sheets: dict[str, list[Row]],
    source: str,
    recognise: Recogniser,
    sheet: str | None,
) -> Table:
    if sheet is not None and not sheets:
        raise InputError(f"{source} has no sheet {sheet!r}; its sheets: {', '.join(titles)}")
    heads = {title: head for title, rows in sheets.items() if (head := first_rows(rows))}
    fitting = [title for title, head in heads.items() if find_layout(head, recognise).recognised]
    fitting = fitting or list(heads)
    if not fitting:
        raise InputError(f"{source} is empty")
    if len(fitting) > 1:
        raise InputError(
            f"{source} has tables in the sheets {', '.join(map(repr, fitting))}: "
            "save one by itself, or give its name as layer (--layer)"
        )
    return build_table(iter(sheets[fitting[0]]), recognise, f"{source}, sheet {fitting[0]!r}")


def _sheets(
    openpyxl: Any, data: bytes, wanted: str | None
) -> tuple[list[str], dict[str, list[Row]]]:
    """Every title, and the rows of the wanted sheet or else of the visible ones."""
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    sheets = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible" if wanted is None else sheet.title == wanted:
            rows = [[_text(cell) for cell in row] for row in _cells(sheet)]
            if any(text.startswith("=") for row in rows for text in row):
                results = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                _fill_results(rows, results[sheet.title])
            sheets[sheet.title] = list(enumerate(rows, 1))
    return book.sheetnames, sheets


def _cells(sheet: Any) -> Any:
    # Some programs declare a smaller range than they fill.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _fill_results(rows: list[list[str]], sheet: Any) -> None:
    """A formula that was never calculated stays as it is, so that it cannot pass for a blank."""
    for texts, cells in zip(rows, _cells(sheet), strict=True):
        for at, cell in enumerate(cells):
            if cell.value is not None or cell.data_type == "str":
                texts[at] = _text(cell)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f" and not isinstance(value, str):
        return "=array formula"
    # A zip code is often a number that only its format gives leading zeros.
    if type(value) in (int, float) and (padded := _ZERO_PADDED.fullmatch(cell.number_format or "")):
        text = f"{value:0{len(padded[0])}.{len((padded[1] or '.')[1:])}f}"
        if float(text) == value:
            return text
    return _plain(value)


def _plain(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return repr(value).removesuffix(".0") if type(value) in (int, float) else str(value)
