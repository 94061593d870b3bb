"""Workbooks for tests."""

import zipfile
from contextlib import suppress
from datetime import datetime, time

import openpyxl


def typed(text):
    """As a spreadsheet takes what is typed into it. Leading zeros are kept by a format."""
    if text.startswith("00"):
        return int(text), "0" * len(text)
    for kind in (int, float, time.fromisoformat, datetime.fromisoformat):
        with suppress(ValueError):
            return kind(text)
    return text or None


def save_workbook(path, change=None, **sheets):
    """A cell is a value, or a value and its format. `change` gets the last sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                cell = sheet.cell(line, column, value[0] if isinstance(value, tuple) else value)
                if isinstance(value, tuple):
                    cell.number_format = value[1]
    if change:
        change(sheet)
    book.save(path)


def edit_xml(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
