"""The open bugs, on simulated trackers whose future is known."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import HTMLFormatter

import srgm

START, DAYS = pd.Timestamp("2023-01-02"), 420


def history(seed=0, per_day=2):
    """Steady arrivals. Blockers close within days, and a third of the others never do."""
    rng = np.random.default_rng(seed)
    born = np.sort(np.append(0.5, rng.uniform(0, DAYS + 91, rng.poisson(per_day * (DAYS + 91)))))
    severity = rng.choice(["Blocker", "Major", ""], len(born), p=[0.1, 0.8, 0.1])
    life = np.where(rng.random(len(born)) < 1 / 3, np.inf, rng.exponential(20, len(born)))
    life = np.where(severity == "Blocker", rng.exponential(10, len(born)), life)
    return pd.DataFrame({"born": born, "closed": born + life, "Priority": severity})


def read(folder, bugs, columns=("Created", "Resolved", "Priority")):
    """The export as it stood after DAYS."""
    bugs = bugs[bugs["born"] < DAYS]
    closed = bugs["closed"].where(bugs["closed"] < DAYS)
    table = bugs.assign(
        Created=START + pd.to_timedelta(bugs["born"], "D"),
        Resolved=START + pd.to_timedelta(closed, "D"),
        Status=np.where(closed.isna(), "Open", "Closed"),
    )
    table[list(columns)].to_csv(folder / "bugs.csv", index=False, date_format="%Y-%m-%d %H:%M")
    with warnings.catch_warnings(action="ignore"):
        return srgm.read(folder / "bugs.csv", end=f"{START + pd.Timedelta(days=DAYS - 1):%Y-%m-%d}")


def open_at(bugs, day):
    return int(((bugs["born"] < day) & (bugs["closed"] >= day)).sum())


def select(data, rows):
    """The part of the data that a backlog of these rows is about."""
    return srgm.backlog(data, 7, rows=rows, draws=100).data


def kinds(result):
    return [note.kind for note in result.warnings]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return read(tmp_path_factory.mktemp("tracker"), history())


@pytest.fixture(scope="module")
def ahead(data):
    return srgm.backlog(data, 91)


def test_old_bugs_stay_and_the_backlog_grows_by_those_that_never_close(ahead):
    bugs = history()
    assert ahead.open == open_at(bugs, DAYS) == sum(ahead.by_severity.values())
    assert list(ahead.by_severity) == ["Major", "(none)", "Blocker"]
    assert (ahead.paths[0] == ahead.open).all() and ahead.time[-1] == DAYS + 91
    assert ahead.quantile(0.5) - ahead.open == pytest.approx(91 * 2 * 0.9 / 3, abs=20)
    assert ahead.quantile(0.05) < open_at(bugs, DAYS + 91) < ahead.quantile(0.95)
    assert ahead.warnings == ()


def test_a_seed_gives_one_answer(data):
    first, again, other = (srgm.backlog(data, 28, seed, draws=200).paths for seed in (0, 0, 1))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_a_limit_is_met_now_soon_or_never(data):
    whole = srgm.backlog(data, 7, draws=300)
    assert whole.time_to_limit(whole.open).sure
    assert whole.time_to_limit(0).time == math.inf
    blockers = srgm.backlog(data, 7, rows=data.bugs["severity"] == "Blocker", draws=300)
    met = blockers.time_to_limit(0)
    assert blockers.open > 0 and not met.now
    assert DAYS < met.lower < met.time < DAYS + 120 and met.time < met.upper
    with pytest.raises(srgm.DataError, match="limit"):
        whole.time_to_limit(-1)


def test_a_limit_that_is_met_now_may_not_be_met_later(data):
    whole = srgm.backlog(data, 7, draws=200)
    assert whole.time_to_limit(whole.open + 10, after=DAYS + 2).time == DAYS + 2
    assert whole.time_to_limit(whole.open + 10, after=DAYS + 120).time == math.inf


def test_with_no_arrivals_the_last_bug_closes_when_theory_says():
    fixes = np.diff(np.round(2000 * -np.expm1(-0.1 * np.arange(41))))
    data = srgm.Failures.from_counts(range(1, 41), [2000] + [0] * 39, fixes=fixes)
    ahead = srgm.backlog(data, 10, draws=1000)
    assert ahead.open == 37 and ahead.by_severity == {}
    assert ahead.quantile(0.5) == pytest.approx(37 / math.e, abs=2)
    median = -math.log(1 - 0.5 ** (1 / 37)) / 0.1
    assert ahead.time_to_limit(0).time - 40 == pytest.approx(median, rel=0.2)


@pytest.mark.parametrize("unit", [7, 1e-3])
def test_the_unit_of_time_changes_no_backlog_from_counts(unit):
    def paths(unit):
        time, fixes = unit * np.arange(1, 9), [2, 5, 6, 6, 5, 5, 0, 4]
        data = srgm.Failures.from_counts(time, [9, 8, 6, 6, 4, 3, 4, 2], fixes=fixes)
        return srgm.backlog(data, 2 * unit, draws=200).paths

    assert np.array_equal(paths(1), paths(unit))


def test_states_without_dates_give_a_rougher_forecast_and_say_so(tmp_path, ahead):
    rough = srgm.backlog(read(tmp_path, history(), ["Created", "Status"]), 91, draws=500)
    assert kinds(rough) == ["no closing dates"]
    assert (rough.open, rough.by_severity) == (ahead.open, {})
    assert rough.quantile(0.5) == pytest.approx(ahead.quantile(0.5), rel=0.1)


def test_an_export_with_nothing_or_everything_resolved_gets_a_warning(tmp_path):
    bugs = history(per_day=0.5)
    never = srgm.backlog(read(tmp_path, bugs.assign(closed=np.inf)), 28, draws=200)
    assert kinds(never) == ["nothing resolved"]
    assert never.quantile(0.5) - never.open == pytest.approx(14, abs=6)
    done = srgm.backlog(read(tmp_path, bugs[bugs["closed"] < DAYS]), 28, draws=200)
    assert (kinds(done), done.open) == (["all resolved"], 0)


def test_data_that_do_not_tell_are_refused(tmp_path):
    for data in srgm.dataset("tandem"), read(tmp_path, history(), ["Created", "Priority"]):
        with pytest.raises(srgm.DataError):
            srgm.backlog(data, 7)
    told = read(tmp_path, history(), ["Created", "Priority", "Resolved"])
    assert srgm.backlog(told, 7, draws=100).open == open_at(history(), DAYS)
    with pytest.raises(srgm.DataError, match=r"9\D+7"):
        srgm.backlog(srgm.Failures.from_counts([1, 2], [4, 3], fixes=[4, 5]), 1)


def test_the_parts_add_up_on_the_same_clock(data):
    parts = {name: select(data, data.bugs["severity"] == name) for name in ("Blocker", "Major", "")}
    assert np.array_equal(sum(part.counts for part in parts.values()), data.counts)
    blockers = parts["Blocker"]
    assert np.array_equal(blockers.counts, np.histogram(blockers.bugs["time"], [0, *data.time])[0])
    with pytest.raises(srgm.DataError):
        select(data, [1, 2])


@pytest.mark.parametrize("past", [3, 10])
def test_one_open_blocker_clears_about_as_fast_as_the_few_before_it(tmp_path, past):
    born = np.append(np.linspace(100, 380, past), DAYS - 1)
    bugs = pd.DataFrame({"born": born, "closed": born + 4, "Priority": "Highest"})
    data = read(tmp_path, pd.concat([history(), bugs]).sort_values("born"))
    met = srgm.backlog(data, 7, rows=data.bugs["severity"] == "Highest").time_to_limit(0)
    assert 2 < met.time - DAYS < 16


def test_a_backlog_that_nobody_has_touched_may_yet_be_cleared_out(tmp_path):
    bugs = history(per_day=0.5)
    stale = srgm.backlog(read(tmp_path, bugs.assign(closed=np.inf)), 182)
    assert stale.quantile(0.01) < stale.open < stale.quantile(0.25)


def test_a_bug_of_unknown_state_counts_as_open(data):
    states = data.bugs["open"].astype("boolean")
    states[states.index[~states][:3]] = pd.NA
    ahead = srgm.backlog(replace(data, bugs=data.bugs.assign(open=states)), 7, draws=100)
    assert (ahead.open, kinds(ahead)) == (data.bugs["open"].sum() + 3, ["unknown state"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("phase", ["test", "ongoing"])
@pytest.mark.parametrize("size", [0, 1])
def test_a_part_with_no_bug_or_one_has_a_backlog(data, size, phase):
    rows = data.bugs["open"].astype(bool) & (data.bugs["open"].cumsum() <= size).astype(bool)
    ahead = srgm.backlog(select(data, rows), 28, phase=phase, draws=200)
    assert ahead.open == ahead.quantile(0.5) == size
    assert ahead.time_to_limit(0).now == (size == 0)


@pytest.mark.parametrize("columns", [["Created", "Resolved"], ["Created", "Status"]])
def test_a_limit_on_a_severity_that_no_bug_has_is_met(tmp_path, columns):
    data = read(tmp_path, history(per_day=0.2), columns)
    assert srgm.backlog(data, 7, rows=data.bugs["time"] < 0, draws=100).time_to_limit(0).sure


def test_the_plot_and_the_display_show_the_bugs_open_now(ahead):
    observed = ahead.plot().lines[0].get_ydata()
    assert (observed[0], observed[-1]) == (0, ahead.open)
    assert observed[len(observed) // 2] == pytest.approx(open_at(history(), DAYS / 2), abs=3)
    notes = BeautifulSoup(HTMLFormatter()(ahead), "html.parser")("small")
    assert str(ahead.open) in re.findall(r"\d+", " ".join(note.text for note in notes))
    assert re.findall(r"\d+", repr(ahead))[0] == str(ahead.open)
