"""Separators, encodings, workbooks and shapes of JSON."""

import gzip
import io
import json
import re
import struct
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import srgm


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("jira_stack_trace_tabs.csv", 12),
        ("jira_rank_bar_multiline.csv", 12),
        ("jira_wiki_table.csv", 12),
        ("jira_semicolon_multiline.csv", 12),
        ("odc_sequence.csv", 12),
        ("excel_merged_dates.xlsx", 9),
        ("excel_1904_serials.xlsx", 12),
    ],
)
def test_bug_lists_need_no_option(sample, name, total):
    data = sample(name)
    assert (data.total, data.start, data.warnings) == (total, datetime(2024, 3, 13), ())


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_quoted_text_has_no_say_in_the_separator(read, separator):
    text = '"' + 'a,b;c\td|e ""f"",""g""\n' * 20_000 + '"'
    rows = [["Key", "Description", "Created"], *([f"A-{n}", text, "2024-03-13"] for n in (1, 2))]
    assert read("\n".join(map(separator.join, rows))).total == 2


def test_the_separator_can_be_given(read):
    assert read("Week^Bugs / 1^9 / 2^4", separator="^").counts.tolist() == [9, 4]
    assert read("Week\tBugs; all / 1\t9 / 2\t4", separator="tab").counts.tolist() == [9, 4]
    with pytest.raises(srgm.DataError, match=r'separator .*"commata"'):
        read("Week,Bugs / 1,9", separator="commata")


@pytest.mark.parametrize(
    ("text", "time", "counts"),
    [
        ("week bugs / 1 190 / 2 140 / 3 100", [1, 2, 3], [190, 140, 100]),
        ("time / 1,5 / 2,25 / 7", [1.5, 2.25, 7], [1, 1, 1]),
        ("time / 3,5 / 7,25 / 12,1", [3.5, 7.25, 12.1], [1, 1, 1]),
    ],
)
def test_a_line_that_may_be_one_number_or_several(read, text, time, counts):
    data = read(text)
    assert (data.time.tolist(), data.counts.tolist()) == (time, counts)


@pytest.mark.parametrize("text", ["Hours,Bugs / 10,9 / 20,4 / 30,5", "1,9 / 2,4 / 3,5"])
def test_a_title_casts_no_doubt_on_the_commas(read, text):
    assert read(f"Project X / {text}").counts.tolist() == [9, 4, 5]


@pytest.mark.parametrize("lines", [1, 2, 5, 120])
@pytest.mark.parametrize("line", ["\tat a.b(C.java:12)", "|a|1|ok|", "int x = 1;"])
def test_descriptions_of_any_length_leave_the_separator_alone(read, line, lines):
    text = "\n".join([line] * lines)
    rows = [f'A-{n},2024-03-{n:02},"{text}"' for n in range(1, 21)]
    assert read("\n".join(["Key,Created,Description", *rows])).total == 20


def test_hours_past_24_in_a_workbook(sample):
    assert sample("excel_hours_past_24.xlsx").time.tolist() == [2, 5, 9, 14, 20, 27, 36, 50, 70]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_other_workbooks_read_as_their_csv_twin(sample, suffix):
    data, twin = sample(f"weekly_clean.{suffix}"), sample("weekly_clean.csv")
    assert (data.start, data.time.tolist()) == (twin.start, twin.time.tolist())
    assert (data.counts.tolist(), data.warnings) == (twin.counts.tolist(), ())


def test_an_ods_file_that_repeats_a_cell_without_end(tmp_path):
    source, path = Path(__file__).parent / "files" / "weekly_clean.ods", tmp_path / "large.ods"
    rows = b'<table:table-row table:number-rows-repeated="40000">'
    cells = b'<table:table-cell table:number-columns-repeated="50" '
    with zipfile.ZipFile(source) as plain, zipfile.ZipFile(path, "w") as made:
        content = plain.read("content.xml").replace(b"<table:table-row>", rows)
        made.writestr("content.xml", content.replace(b"<table:table-cell ", cells))
    # It lacks its other parts. Were it opened, it would be refused as damaged, and .xlsx advised.
    with pytest.raises(srgm.DataError, match="CSV"):
        srgm.read(path)


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp932", "週,障害数\n1,2"),
        ("cp932", "日付,不具合件数\n2024年1月5日,3"),
        ("euc_jp", "週,バグ件数,メモ\n1,2,なし"),
        ("gb18030", "编号,标题,创建时间\n1,登录页面显示错误,2024-01-01"),
        ("cp950", "週,缺陷數\n1,2"),
        ("cp949", "주,결함 수\n1,2"),
        ("cp1251", "Неделя,Ошибки\n1,2"),
        ("cp1252", "ID,Créé\n1,été"),
        ("cp1252", "Année,Défauts\n2023,9\n2024,4"),
        ("cp1252", "Semana,Correções,Größe\n1–7,——,“it’s”\n8,1,2"),
        ("cp1252", "Clé,Résumé,Création\n1,2,3"),
        ("cp1252", "Período,Falhas\n1,2"),
        ("cp1252", "Week,Cost (£),Bugs\n1,2,3"),
        ("utf-16", "Неделя,Ошибки\n1,2"),
        ("utf-32", "週,障害数\n1,2"),
    ],
)
@pytest.mark.parametrize("rows", [0, 300])
def test_headings_in_other_encodings(read, codec, text, rows):
    text += "".join(f"\n{row},{row % 5}" for row in range(9, 9 + rows))
    with pytest.raises(srgm.DataError) as caught:
        read(text.encode(codec), time="absent")  # the error lists the columns that there are
    assert all(f'"{heading}"' in str(caught.value) for heading in text.split("\n")[0].split(","))


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress("".join(f"{n},{n * n % 17}\n" for n in range(99)).encode(), mtime=0),
        b"%PDF-1.7\n1 0 obj\n2 0 obj\n",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0\0\0\1\0\x08\x06\0\0\0\x1f\x15",
        "Неделя,Ошибки\n1,9\n2,4".encode("utf-16-le"),  # with no byte order mark
    ],
    ids=["gzip", "pdf", "png", "unmarked"],
)
def test_what_is_not_text_is_refused(read, content):
    with pytest.raises(srgm.DataError, match="not text"):
        read(content)


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
@pytest.mark.parametrize("title", ["<meta charset=iso-8859-1>", "<meta charset=utf-8>", "a \x08 b"])
def test_a_title_says_nothing_about_the_encoding(read, title, codec):
    data = read(f"Clé,Résumé,Création\nA-1,{title},2024-01-05\nA-2,été,2024-01-09".encode(codec))
    assert data.bugs["Résumé"].tolist() == [title, "été"]


def test_another_encoding_under_plain_headings(read):
    summary = "ログイン画面で表示が崩れる"
    data = read(f"Key,Summary,Created\nA-1,{summary},2024-01-05".encode("cp932"))
    assert data.bugs["Summary"].tolist() == [summary]


@pytest.mark.parametrize("codec", ["cp932", "cp950", "gb18030", "cp1251"])
@pytest.mark.parametrize("names", ["Semaine;Défauts;Bugs résolus", "Woche;Ausfälle;Fehler gelöst"])
def test_garbled_headings_never_make_finds_of_the_fixes(read, refused, names, codec):
    garbled = names.encode("cp1252").decode(codec, "replace") + " / 1;9;2 / 2;4;5 / 3;6;1"
    with refused("failures"):
        read(garbled)
    assert read(garbled, failures="2").total == 19


@pytest.mark.parametrize("keyed", [False, True])
def test_many_records_that_share_few_keys_are_refused(read, keyed):
    def of(size):
        records = {str(n): {"week": n, "bugs": 1, f"note {n}": "x"} for n in range(1, size + 1)}
        return read(as_json=records if keyed else [*records.values()])

    assert of(50).total == 50
    with pytest.raises(srgm.DataError, match="JSON"):
        of(1000)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: json.dumps({f"k{n}": [{"a": 1}] for n in range(2000)}), r"\b1,000$"),
        (lambda: "[" + "{}," * 2_000_000 + "not JSON", r"\b1,000,000$"),
        (lambda: "[" + "1," * 10_000_001 + "not JSON", r"\b10,000,000$"),
    ],
)
@pytest.mark.slow
def test_json_that_would_swell_is_refused_before_it_does(read, make, said):
    with pytest.raises(srgm.DataError, match=said):
        read(make())


def ods(tmp_path, rows, settings=""):
    """An .ods file whose cells are given as their attributes, or as a number or text."""

    def cell(given):
        if isinstance(given, int):
            given = f'office:value-type="float" office:value="{given}"'
        elif given and ":" not in given:
            given = f'office:value-type="string" office:string-value="{given}"'
        return f"<table:table-cell {given}/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'{settings}<table:table table:name="Bugs">{body}</table:table>'.encode()
    source, path = Path(__file__).parent / "files" / "weekly_clean.ods", tmp_path / "made.ods"
    with zipfile.ZipFile(source) as plain, zipfile.ZipFile(path, "w") as made:
        for name in plain.namelist():
            made.writestr(name, re.sub(b"<table:table .*</table:table>", table, plain.read(name)))
    return path


def test_an_uncomputed_formula_in_an_xls_file_is_not_a_blank(sample, read):
    with pytest.raises(srgm.DataError, match=r'row 3: "=.*"Major"'):
        sample("uncomputed.xls")
    content = (Path(__file__).parent / "files" / "uncomputed.xls").read_bytes()
    computed = content.replace(bytes.fromhex("0300 0000 0000 ffff"), struct.pack("<d", 4))
    assert read(computed).counts.tolist() == [16, 11, 7]


@pytest.mark.parametrize("asks", [True, False])
def test_0_for_every_formula_is_no_value_if_the_workbook_asks_for_values(tmp_path, read, asks):
    book = openpyxl.Workbook()
    book.calculation.fullCalcOnLoad = asks
    for row in ["Week", "Bugs"], [1, 9], [2, "=B2-9"], [3, 2]:
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    made = io.BytesIO()
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(made, "w") as archive:
        for name in plain.namelist():
            archive.writestr(name, re.sub(b"<v ?/>|<v></v>", b"<v>0</v>", plain.read(name)))
    if asks:
        with pytest.raises(srgm.DataError, match='row 3: "='):
            read(made.getvalue())
    else:
        assert read(made.getvalue()).counts.tolist() == [9, 0, 2]


@pytest.mark.parametrize(
    "rows",
    [
        [["Week", "Blocker", "Critical", "Major", "Minor"], [1, 2, 5, "=1", 9], [2, 1, 3, "=2", 6]],
        [["Key", "Created"], ["A-1", "2024-03-01"], ["A-2", "=B2+1"], ["A-3", "2024-03-04"]],
    ],
)
def test_uncomputed_severities_and_dates_are_not_left_out(read, rows):
    with pytest.raises(srgm.DataError, match=r'row \d: "=') as caught:
        read(sheets={"Bugs": rows})
    assert caught.value.options == ()


@pytest.mark.parametrize("typed", ["", ' office:value-type="float"'])
@pytest.mark.parametrize("row", [2, 4])
def test_an_uncomputed_formula_in_an_ods_file_is_not_a_blank(tmp_path, row, typed):
    rows = [["Week", "Bugs"], [1, 9], [2, 4], [3, 6], [4, 2]]
    rows[row][1] = 'table:formula="of:=2+2"' + typed
    with pytest.raises(srgm.DataError, match=f'row {row + 1}: "='):
        srgm.read(ods(tmp_path, rows))


def test_a_date_merged_downwards_in_an_ods_file(tmp_path):
    day = 'office:value-type="date" office:date-value="2024-03-01" table:number-rows-spanned="3"'
    rows = [["Created", "Summary"], [day, "a"], ["", "b"], ["", "c"], ["2024-03-02", "d"]]
    assert srgm.read(ods(tmp_path, rows)).counts.tolist() == [3, 1]


def test_serial_numbers_from_1904_in_xls_and_ods(tmp_path, sample):
    zero = '<table:null-date table:date-value="1904-01-01"/>'
    settings = f"<table:calculation-settings>{zero}</table:calculation-settings>"
    path = ods(tmp_path, [["Date", "Bugs"], [43901, 9], [43902, 4], [43903, 6]], settings)
    for data in srgm.read(path), sample("serials_1904.xls"):
        assert str(data.start.date()) == "2024-03-12"
    rows = [["Start date", "End date", "Bugs"], [43901, 43903, 9], [43904, 43913, 4]]
    data = srgm.read(ods(tmp_path, rows, settings))
    assert (str(data.start.date()), data.time.tolist()) == ("2024-03-12", [3, 13])


def test_long_stack_traces_cannot_sway_the_separator(read):
    trace = '"' + ("\tat " + "x" * 200 + "\n") * 250 + '"'
    rows = [f"A-{n},{trace},2024-03-{1 + n % 28:02}" for n in range(45)]
    assert read("\n".join(["Key,Description,Created", *rows])).total == 45


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp932", "番号,概要,作成日,完了日"),
        ("gb18030", "缺陷编号,标题,创建时间,解决时间"),
        ("cp949", "번호,제목,등록일,해결일"),
    ],
)
def test_a_numbered_bug_list_with_east_asian_names(read, codec, names):
    rows = [f"{n},x,2024/03/{2 * n:02},{'2024/03/28' * (n < 5)}" for n in range(1, 13)]
    data = read("\n".join([names, *rows]).encode(codec))
    assert (data.total, data.bugs["open"].sum(), data.warnings) == (12, 8, ())


def test_east_asian_names_of_counts(read):
    data = read("週,累積障害数,修正数 / 1,9,2 / 2,14,7 / 3,16,4")
    assert (data.counts.tolist(), data.fixes.tolist(), data.warnings) == ([9, 5, 2], [2, 7, 4], ())


@pytest.mark.parametrize("name", ["故障时间", "発生時間"])
def test_east_asian_failure_times_are_not_serial_dates(read, name):
    data = read(f"{name} / 9000 / 21000 / 38000 / 41000 / 45000 / 52000")
    assert (data.kind, data.end) == ("times", 52000)


@pytest.mark.parametrize(
    "top",
    [
        '"Week\n(Mon, Sun)",Bugs',
        '"Week\n(Mon, Sun)";Bugs',
        '"Project X, release 2\nweekly" / Week,Bugs',
        f"# {'a long remark ' * 200} / Week,Bugs",
    ],
    ids=range(4),
)
def test_the_separator_is_found_below_a_quoted_or_long_top(read, top):
    mark = top[-5]
    assert read(f"{top} / 1{mark}9 / 2{mark}7 / 3{mark}4").counts.tolist() == [9, 7, 4]


def test_a_comma_that_shifts_a_bugs_state_is_refused(read):
    rows = "Key,Created,Summary,Status,Priority / A-1,2024-01-05,Slow,Open,Minor"
    with pytest.raises(srgm.DataError, match="row 3"):
        read(f"{rows} / A-2,2024-01-09,crash, fixed,Open,Blocker")


def test_a_total_in_chinese_is_not_passed_over_for_a_part(read):
    assert read("Week,Bug总数,Critical bugs / 1,9,2 / 2,4,5 / 3,6,1 / 4,2,4").total == 21
