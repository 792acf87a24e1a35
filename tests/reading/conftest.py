import json
import re
import warnings
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pytest

import srgm


@pytest.fixture
def read(tmp_path):
    """Write text, bytes, JSON or a workbook to a file and read it. In text, " / " ends a line."""

    def write_and_read(content=None, name="bugs.csv", *, as_json=None, sheets=None, **options):
        path = tmp_path / ("bugs.xlsx" if sheets else "bugs.json" if as_json is not None else name)
        if sheets:
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in sheets.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        elif as_json is not None:
            path.write_text(json.dumps(as_json))
        elif isinstance(content, str):
            path.write_bytes(content.replace(" / ", "\n").encode())
        else:
            path.write_bytes(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return srgm.read(path, **options)

    return write_and_read


@pytest.fixture
def sample():
    """Read one of the files in files/. Each was made up to show one kind of input."""

    def read_sample(name, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return srgm.read(Path(__file__).parent / "files" / name, **options)

    return read_sample


def offers(said, name, value=None):
    return any(one.name == name and value in (None, one.value) for one in said.options)


@pytest.fixture
def refused():
    """Expect a `DataError` that offers this option, with this value if one is given.

    `naming` is a pattern for the rows, columns or values that it must name.
    """

    @contextmanager
    def expect(name, value=None, naming=None):
        with pytest.raises(srgm.DataError, match=naming) as caught:
            yield
        assert offers(caught.value, name, value), caught.value

    return expect


@pytest.fixture
def tells():
    """Whether a note or an error offers an option (name, value), is of a kind, or names a cause.

    A kind is given in plain lower-case words, and a cause as a pattern for rows, columns or values.
    """

    def tells(said, what):
        if isinstance(what, tuple):
            return offers(said, *what)
        if re.fullmatch("[a-z ]+", what):
            return said.kind == what
        return bool(re.search(what, str(said)))

    return tells
