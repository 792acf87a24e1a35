import io
import re
from dataclasses import replace
from datetime import datetime

import pytest
from matplotlib import dates

import srgm
from srgm import plots

DATA = srgm.dataset("medical_records")
DATED = replace(DATA, start=datetime(2024, 3, 1), unit="days")


def test_a_clock_with_a_start_and_no_unit_counts_days():
    unnamed = replace(DATED, unit="")
    assert unnamed.unit == "days"
    assert unnamed.plot().get_xlabel() == DATED.plot().get_xlabel()
    vars(unnamed)["unit"] = ""  # as a pickle may hold it
    assert srgm.forecast(unnamed, 4).phase == srgm.forecast(DATED, 4).phase
    day = datetime(2024, 3, 5)
    assert srgm.fit(unnamed, "GO").mean(day) == srgm.fit(DATED, "GO").mean(day)


@pytest.mark.parametrize("count", [0, 2.5, 25.0])
def test_the_count_of_futures_is_a_whole_number(count):
    with pytest.raises(srgm.DataError, match="count"):
        plots.futures(srgm.forecast(DATA, 4, draws=100), count=count)


def test_the_fan_continues_the_running_total():
    ahead = srgm.forecast(DATA, 4)
    ax = plots.forecast(ahead, level=0.8)
    _, median, _ = ax.lines  # between the data and the line at now
    assert median.get_xydata()[[0, -1]].tolist() == [[17, 204], [21, 204 + ahead.quantile(0.5)]]
    assert ax.collections[1].get_paths()[0].vertices[:, 1].max() == 204 + ahead.quantile(0.9)
    assert "weeks" in ax.get_xlabel()


def test_dated_data_get_dates_while_there_are_any():
    ax = plots.forecast(srgm.forecast(DATED, 4))
    assert dates.num2date(ax.get_xlim()[0]).date() == DATED.start.date()
    far = plots.forecast(srgm.forecast(DATED, 1e7))
    assert "days" in far.get_xlabel() and "2024" in far.get_xlabel()


def test_weeks_since_a_date_are_not_drawn_as_days():
    data = replace(DATED, unit="weeks")
    ax = plots.forecast(srgm.forecast(data, 4, phase="test"))
    assert ax.get_xlim()[0] == 0 and re.search("weeks.*2024-03-01", ax.get_xlabel())
    ax = plots.backtest(srgm.backtest(DATA), data=data)
    assert ax.get_xticklabels()[0].get_text() == "8" and "weeks" in ax.get_xlabel()


def test_a_backtest_is_labelled_by_date():
    ax = plots.backtest(srgm.backtest(DATED), data=DATED)
    assert ax.get_xticklabels()[0].get_text() == "2024-03-08"


@pytest.mark.filterwarnings("error")
def test_a_users_names_stay_text():
    figure = plots.backtest(srgm.backtest({r"$\bad{$": DATA, "b": DATA}), title=r"$\worse$").figure
    figure.savefig(io.BytesIO())
    assert len(figure.axes[0].get_xticklabels()) == 2


def test_a_backtest_of_several_entrants_is_not_drawn_as_one():
    with pytest.raises(ValueError, match="`model`"):
        plots.backtest(srgm.backtest(DATA, ["GO", "power_law"]))
