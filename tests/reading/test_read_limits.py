"""Refusals at the limits, and workbooks that misstate what they hold."""

import re
import zipfile

import openpyxl
import pytest

import srgm

MB = 2**20
MOST_ROWS = 1_000_000


def with_sheet(tmp_path, chunks):
    """A workbook whose only sheet has the given XML for its rows."""
    openpyxl.Workbook().save(tmp_path / "plain.xlsx")
    path, sheet = tmp_path / "made.xlsx", "xl/worksheets/sheet1.xml"
    with (
        zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as made,
    ):
        for name in set(plain.namelist()) - {sheet}:
            made.writestr(name, plain.read(name))
        with made.open(sheet, "w") as xml:
            xml.write(b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/')
            xml.write(b'main"><dimension ref="A1"/><sheetData>')
            for chunk in chunks:
                xml.write(chunk)
            xml.write(b"</sheetData></worksheet>")
    return path


def rows_of_times(times):
    """The XML of a column with these failure times."""
    head = b'<row><c t="inlineStr"><is><t>time</t></is></c></row>'
    return head + b"".join(b"<row><c><v>%d</v></c></row>" % time for time in times)


def test_a_file_over_100_mb(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(100 * MB + 1)
    with pytest.raises(srgm.DataError, match="104,857,600"):
        srgm.read(path)


def test_a_workbook_that_unpacks_to_over_100_mb_is_never_opened(tmp_path):
    # Were it opened, it would be refused as damaged, with no word of the limit.
    path = tmp_path / "damaged.xlsx"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as made:
        made.writestr("xl/worksheets/sheet1.xml", b" " * 101 * MB)
    assert path.stat().st_size < MB
    with pytest.raises(srgm.DataError, match="104,857,600"):
        srgm.read(path)


def test_a_workbook_that_understates_its_size(tmp_path):
    rows = rows_of_times([3, 5, 9])
    assert srgm.read(with_sheet(tmp_path, [rows, b" " * MB])).total == 3
    path = with_sheet(tmp_path, [rows, *[b" " * MB] * 101])
    with zipfile.ZipFile(path) as archive:
        size = archive.getinfo("xl/worksheets/sheet1.xml").file_size
    path.write_bytes(path.read_bytes().replace(size.to_bytes(4, "little"), b"\0\1\0\0"))
    with pytest.raises(srgm.DataError, match=r": .*\.xlsx"):
        srgm.read(path)


@pytest.mark.slow
def test_a_far_cell_costs_nothing(tmp_path):
    path = with_sheet(tmp_path, [b'<row r="900000000"><c r="XFD900000000"><v>1</v></c></row>'])
    with pytest.raises(srgm.DataError, match=r"\b1,000,000$"):
        srgm.read(path)


def test_a_workbook_that_understates_its_range_is_read_whole(tmp_path):
    path = with_sheet(tmp_path, [rows_of_times([3, 5, 9])])
    assert srgm.read(path).time.tolist() == [3, 5, 9]


def test_a_formula_s_saved_value_is_used_and_hidden_rows_are_told_of(tmp_path):
    head = b'<row><c t="inlineStr"><is><t>time</t></is></c></row>'
    path = with_sheet(tmp_path, [head, b'<row r="2" hidden="1"><c><f>1+2</f><v>3</v></c></row>'])
    with pytest.warns(UserWarning):
        data = srgm.read(path)
    assert data.time.tolist() == [3]
    assert "hidden rows" in [warning.kind for warning in data.warnings]


def test_a_formula_whose_value_is_empty_text_is_a_blank(tmp_path):
    def row(*cells):
        return b"<row>" + b"".join(cells) + b"</row>"

    text, number = b'<c t="inlineStr"><is><t>%s</t></is></c>', b"<c><v>%d</v></c>"
    rows = [row(text % b"Week", text % b"Bugs"), row(number % 1, number % 7)]
    rows.append(row(number % 2, b'<c t="str"><f>IF(1,"",0)</f><v></v></c>'))
    with pytest.warns(UserWarning, match="row 3"):
        assert srgm.read(with_sheet(tmp_path, rows)).counts.tolist() == [7]


def test_sheets_cannot_share_one_part(tmp_path):
    path, shared = with_sheet(tmp_path, [rows_of_times([3, 5, 9])]), tmp_path / "shared.xlsx"
    with zipfile.ZipFile(path) as plain, zipfile.ZipFile(shared, "w") as made:
        for name in plain.namelist():
            made.writestr(name, re.sub(rb"<sheet [^>]*>", rb"\g<0>\g<0>", plain.read(name)))
    assert srgm.read(path, sheet="1").total == 3
    with pytest.raises(srgm.DataError, match=r": .*\.xlsx"):
        srgm.read(shared, sheet="1")


def test_over_a_million_rows(read):
    with pytest.raises(srgm.DataError, match=r"\b1,000,000$"):
        read(b"time\n" + b"1\n" * 1_100_000)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["csv", "quoted", "json", "xlsx"])
def test_the_limit_counts_rows_of_data_exactly(read, tmp_path, form):
    def of(size):
        times = range(1, size + 1)
        if form == "json":
            return read(as_json=[{"time": t} for t in times])
        if form == "xlsx":
            return srgm.read(with_sheet(tmp_path, [rows_of_times(times)]))
        return read("time\n" + "\n".join(f'"{t}"' if form == "quoted" else str(t) for t in times))

    assert of(MOST_ROWS).total == MOST_ROWS
    with pytest.raises(srgm.DataError, match=r"\b1,000,000$"):
        of(MOST_ROWS + 1)


def test_too_many_columns(read):
    with pytest.raises(srgm.DataError, match="16,384"):
        read("a," * 20_000 + " / 1,2")


def test_short_rows_under_a_very_wide_header(read):
    with pytest.raises(srgm.DataError, match="100,000,000"):
        read("Created" + ",Status" * 10_000 + "\n" + "2024-01-01,a\n" * 10_001)


def test_a_long_description_is_no_obstacle(read):
    assert read(f'Created,Description / 2024-01-05,"{"x" * 300_000}"').total == 1
