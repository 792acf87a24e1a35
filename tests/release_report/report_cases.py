"""Made-up projects, and the steps of the report's notebook without a kernel."""

import json
from datetime import datetime
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pytest
from command_line import run_srgm

import srgm
from srgm.release_report import EXAMPLE_DATA, ask, gather_evidence, load_file, summary_json

WEEK = np.arange(24)
FALLING = 40 * np.exp(-WEEK / 8)
COSTS = {"testing_per_week": 7000, "fix_in_testing": 400, "fix_in_field": 4000, "support_weeks": 50}
TRACKER, WEEKLY = (EXAMPLE_DATA.with_name(name) for name in ("tracker.csv", "weekly.csv"))
CASES = Path(__file__).with_name("files")
FILES = ["report.html", "report.ipynb", "summary.json"]

example = cache(load_file)


def weekly(counts, **labels):
    time = np.arange(1, len(counts) + 1)
    return srgm.Failures.from_counts(time, np.round(counts), unit="weeks", **labels)


def dated(counts):
    time = 7 * np.arange(1, len(counts) + 1)
    labels = {"unit": "days", "start": datetime(2025, 1, 6), "period": "week"}
    return srgm.Failures.from_counts(time, np.round(counts), **labels)


def read_back(rows, tmp_path, **options):
    rows.to_csv(tmp_path / "bugs.csv", index=False)
    return load_file(tmp_path / "bugs.csv", options)


def ahead_and_asked(data, draws=1000, **options):
    data = example(CASES / data) if isinstance(data, str | Path) else data
    asked = ask(data, **options)
    ahead = srgm.forecast(data, asked.horizon, effort=asked.effort, phase=asked.phase, draws=draws)
    return ahead, asked


def evidence_of(data, conditions=None, **options):
    return gather_evidence(*ahead_and_asked(data, **options), conditions)


def advice_of(evidence):
    """The time of each condition by its basis; of the limits, the last."""
    return {one.basis: one for one in evidence.advice}


@cache
def any_ranking():
    return srgm.compare(weekly(FALLING), "goel_okumoto", "ml")


def summary_of(evidence):
    """All but `lowest_aic_model` is that of the evidence.

    It costs a forecast for each earlier week, so a test that can reads the evidence itself.
    """
    return json.loads(summary_json(evidence, any_ranking()), parse_constant=pytest.fail)


def report_on(data, **options):
    return summary_of(evidence_of(data, **options))


def analyze(*arguments):
    return run_srgm(["analyze", *arguments])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


def read_notebook(path):
    return nbformat.read(path, as_version=4)


def tagged(notebook, tag):
    (cell,) = (cell for cell in notebook.cells if tag in cell.metadata.get("tags", []))
    return cell


def parameters_of(path):
    values = {}
    exec(tagged(read_notebook(path), "parameters").source, {}, values)
    return values
