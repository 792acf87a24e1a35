"""Other people's files, against the totals that were recorded with them."""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import srgm

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PRINTED = Path(__file__).parents[2] / "data" / "failures"


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_every_native_file_and_sheet(corpus, refused):
    expected = rows_of(corpus / "native" / "EXPECTED.csv")
    assert len(expected) > 40
    for row in expected:
        path, sheet = corpus / "native" / row["file"], row["sheet"] or None
        if row["kind"] == "not_data":
            with refused("time"):
                srgm.read(path, sheet=sheet)
        elif "DECREASES" in row["note"]:
            with refused("exclude", "58"):
                srgm.read(path, sheet=sheet)
            data = srgm.read(path, sheet=sheet, exclude="58,69")
            assert (data.total, data.end) == (int(row["failures"]), float(row["end"]))
        elif row["kind"] == "dates":
            data = srgm.read(path)
            end = datetime.fromisoformat(row["end"]).replace(tzinfo=None)
            assert data.total == int(row["failures"])
            assert abs(data.start + timedelta(days=data.end) - end) < timedelta(seconds=0.01)
        else:
            data = srgm.read(path, sheet=sheet)
            kind = "counts" if row["kind"] == "grouped" else "times"
            found = (data.kind, len(data), data.total, data.end)
            wanted = (kind, int(row["points"]), int(row["failures"]), float(row["end"]))
            assert found == wanted, row


@pytest.mark.parametrize(
    ("name", "options", "total", "end", "said"),
    [
        ("command_control", {}, 136, 25, r"rows 7\D+8\b"),
        ("medical_records", {}, 204, 17, ""),
        ("tandem", {}, 100, 10_000, ""),
        ("wireless_release1", {}, 115, 13, ("time", "cumulative_system_days")),
        ("wireless_release2", {}, 181, 36, ("time", "cumulative_system_days")),
        ("wireless_release2", {"time": "cumulative_system_days"}, 181, 1001, ""),
    ],
)
def test_the_papers_files_as_printed(name, options, total, end, said, tells):
    data = srgm.read(PRINTED / f"{name}.csv", **options)
    assert (data.total, data.end, len(data.warnings)) == (total, end, bool(said))
    assert all(tells(warning, said) for warning in data.warnings)


@pytest.mark.slow
def test_a_workbook_of_many_data_sets_lists_only_those(corpus, refused):
    with refused("sheet", naming=r'"SYS1".*"DATA14"[^"]*$'):
        srgm.read(corpus / "native" / "sfrat_model_data.xlsx")


@pytest.mark.parametrize("kind", ["grouped", "times"])
@pytest.mark.slow
def test_plain_files_are_read_value_for_value(corpus, kind):
    paths = sorted((corpus / kind).glob("*.csv"))
    assert len(paths) > 20
    for path in paths:
        rows, data = rows_of(path), srgm.read(path)
        assert data.time.tolist() == [float(row["time"]) for row in rows], path.name
        assert data.counts.tolist() == [int(row.get("failures", 1)) for row in rows], path.name


@pytest.mark.parametrize(
    ("name", "total", "duplicates", "days"),
    [("jira_hadoop_bugs.csv", 2503, 151, 1178), ("bugzilla_seamonkey_bugs.csv", 1076, 85, 625)],
)
@pytest.mark.slow
def test_bug_lists_by_day_and_without_duplicates(corpus, name, total, duplicates, days):
    path = corpus / "native" / name
    assert np.count_nonzero(srgm.read(path, period="day").counts) == days
    assert srgm.read(path, exclude="resolution=duplicate").total == total - duplicates
