"""What is asked of a project's data, checked, with every length of time put on their clock."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from srgm import DataError, Failures, arguments
from srgm.forecasting import Pace, tested_horizon
from srgm.notebook.inputs import load
from srgm.recounting import has_effort
from srgm.remedies import for_command
from srgm.resources import folder
from srgm.text import listed, of_kind

from .clock import CALENDAR, STOPWATCH, Clock, Length, singular
from .costs import Budget, read_budget
from .limits import Limit, read_limits

EXAMPLE_DATA = folder("data") / "examples/bugs.csv"
EXAMPLE_COSTS = EXAMPLE_DATA.with_name("costs.toml")

_FURTHEST = 100  # times the span of the data: where the forecast's curves end
_LARGEST = 1e15  # of any number in a phrase, and the inverse of the smallest

# Phrases such as "6 weeks", "at most 2 bugs per month", "1/500 hours" and "400 test hours a week".
_NUMBER = r"(\d{1,3}(?:,\d{3})+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_UNIT = r" ?([^\W\d][^\d]*)?"
_PER = rf"(?:(?:/|(?<![a-z])(?:per|an?|every|each|in) ) ?(?=.){_NUMBER}?{_UNIT})?"
_AT_MOST = rf"(?:at most |<=? ?)?{_NUMBER} ?"
_TARGET = rf"{_AT_MOST}(?:(?:failure|bug|defect|fault)s? ?)??{_PER}"
_PLAN = rf"{_AT_MOST}(?:[a-z][a-z -]*? ?)??{_PER}"
_MULTIPLE = rf"{_NUMBER} ?([x×])"


class Target(NamedTuple):
    """At most `failures` in `per`: an `intensity` on the data's clock, or a rate `per_effort`."""

    failures: float
    per: Length
    intensity: float | None = None
    per_effort: float | None = None


@dataclass(eq=False)
class Question:
    """The options of a report, checked. `ask` makes it."""

    clock: Clock
    length: Length  # the horizon, as it is spoken of
    horizon: float
    level: float
    per: Length  # the length of time in which rates are given
    target: Target | None
    budget: Budget | None
    limits: list[Limit]
    by: str | None
    pace: float | None  # the effort planned per unit of time
    phase: Any
    seed: int

    @property
    def effort(self) -> float | None:
        """The effort planned within the horizon."""
        return self.pace and self.pace * self.horizon

    def rate(self, intensity: Any) -> Any:
        """A rate on the data's clock, as so many in `per`."""
        return intensity * self.clock.size(self.per)


def load_file(source: Any, options: Mapping[str, Any] | None = None) -> Failures:
    """Read the data for a report, which will show their warnings itself.

    Parameters
    ----------
    source
        A file's path, or a name that `srgm.dataset` knows.
    options
        Those of `srgm.read`. An error spells them as the command line does: `--date-order` for
        `date_order`.

    Examples
    --------
    >>> from srgm.release_report import EXAMPLE_DATA, load_file
    >>> load_file(EXAMPLE_DATA, {"end": "2025-03-31"}).total
    159
    """
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return load(source, **options or {})
    except DataError as error:
        raise DataError(for_command(error)) from None
    except TypeError as error:
        raise DataError(f"a report is on one file, with options of srgm.read: {error}") from None


def ask(
    data: Failures,
    *,
    horizon: Any = None,
    target: Any = None,
    costs: Any = None,
    max_open: Any = None,
    plan: Any = None,
    phase: Any = None,
    by: str | None = None,
    level: float = 0.9,
    seed: int = 0,
) -> Question:
    """Check a report's options, and put their lengths of time on the clock of the data.

    Parameters
    ----------
    data
        Failure data.
    horizon
        How far to forecast, such as "6 weeks". By default, up to a quarter of the time observed,
        and no further than the forecast has been tested.
    target
        The failure rate at which to release, such as "2 per month", or "4 per 100 test hours" for
        data with such effort.
    costs
        A TOML file's path, or a mapping with the same names, to ask for the cheapest date.
    max_open
        The most bugs that may be open at the release: a number, "Critical=0", or a list of such
        limits. None of the gravest bugs may be, unless a limit on them or "any" is given.
    plan
        The test effort from now on, such as "400 per week", or "2x" for twice the recent effort.
    phase
        "test" or "ongoing", as in `srgm.forecast`. By default dated data may be either.
    by
        A column of a list of bugs, by which to break the answer down.
    level
        The chance that a range holds, from 0.5 to 0.99.
    seed
        For the forecast's random draws.

    Returns
    -------
    Question
        Its `horizon` and `effort` are what `srgm.forecast` takes.

    Examples
    --------
    >>> from srgm.release_report import EXAMPLE_DATA, ask, load_file
    >>> asked = ask(load_file(EXAMPLE_DATA), horizon="6 weeks", target="14 per week")
    >>> asked.horizon, asked.target.intensity  # in days, and per day
    (42.0, 2.0)
    """
    clock = Clock(arguments.failure_data(data))
    if not isinstance(level, int | float) or not 0.5 <= level <= 0.99:
        raise DataError(f"the level must lie between 0.5 and 0.99, not {level!r}")
    length = clock.usual_horizon(tested_horizon(data, phase))
    # Rates are spoken of in the user's own period: the target's, the horizon's or the plan's.
    pace, per = (None, clock.usual_period()) if plan is None else _pace(plan, data, clock)
    if horizon is not None:
        length = Length(*_parsed(_NUMBER + _UNIT, horizon, "horizon", 'a length such as "6 weeks"'))
        per = Length(1, length.unit) if length.unit else per
    if (ahead := clock.ahead(length)) > _FURTHEST * data.end:
        raise DataError(f"the horizon is over {_FURTHEST} times the time observed")
    aim = None if target is None else _target(target, data, clock)
    return Question(
        clock,
        length,
        ahead,
        level,
        aim.per if aim and aim.intensity else per,
        aim,
        None if costs is None else read_budget(costs, clock),
        read_limits(max_open, data),
        by and _column(str(by), data),
        pace,
        phase,
        seed,
    )


def _parsed(pattern: str, given: object, what: str, example: str) -> tuple[Any, ...]:
    """The numbers in a phrase, with 1 for one that is left out, and last its unit."""
    if not (found := re.fullmatch(pattern, " ".join(str(given).lower().split()))):
        raise DataError(f'the {what} must be {example}, or a number, not "{given}"')
    *texts, unit = found.groups("")
    numbers = [float(text.replace(",", "") or 1) for text in texts]
    if not all(1 / _LARGEST < number < _LARGEST for number in numbers):
        raise DataError(f'the {what} must be above 0 and of a usual size, not "{given}"')
    return *numbers, singular(unit)


def _target(given: object, data: Failures, clock: Clock) -> Target:
    """Beside a column of effort, a unit not of the clock or the calendar is one of effort."""
    failures, number, unit = _parsed(_TARGET, given, "target", 'a rate such as "2 per week"')
    per = Length(number, unit)
    if unit not in ("", singular(clock.unit), *CALENDAR):
        if has_effort(data):
            words = {"effort", *map(singular, re.findall(r"\w+", data.effort_name))}
            if singular(unit.split()[-1]) in words:
                return Target(failures, per, per_effort=failures / number)
            if clock.is_calendar and unit in STOPWATCH:
                raise DataError(
                    f"the target's {unit}s could be those of the calendar or of testing\n"
                    f'Give it per day or week, or as in "{failures:g} per 100 units of effort".'
                )
        if unread := _unread_effort(data):
            raise DataError(f"the target needs the test effort, which was not read\n{unread}")
    return Target(failures, per, failures / clock.size(per, "the target"))


def _pace(plan: object, data: Failures, clock: Clock) -> tuple[float, Length]:
    """The effort per unit of time, and the period in which it is spoken of."""
    if not has_effort(data):
        usual = "Name its column with --effort, in a table of failures per interval."
        raise DataError(f"a plan needs the test effort so far\n{_unread_effort(data) or usual}")
    example = 'a rate such as "400 per week" or "2x"'
    if re.search(r"\d\s*[xX×](?![a-z])", str(plan)):  # so "2x per week" is no effort of 2
        factor, _ = _parsed(_MULTIPLE, plan, "plan", example)
        if recent := Pace(data).recent:
            return factor * recent, clock.usual_period()
        raise DataError(f'there was no recent effort to multiply: give a rate, not "{plan}"')
    effort, number, unit = _parsed(_PLAN, plan, "plan", example)
    if not unit and clock.is_calendar and round(clock.step, 9) != 1:
        # The file's effort is per row, and the clock counts days: either could be meant.
        usual = clock.usual_period().unit
        raise DataError(f'the plan needs its unit of time, as in "{effort:g} per {usual}"')
    per = Length(number, unit)
    return effort / clock.size(per, "the plan"), per


def _unread_effort(data: Failures) -> str:
    """The reader's account of why a column of effort was not used, if that is so."""
    return " ".join(map(for_command, of_kind(data.warnings, "blank effort")))


def _column(name: str, data: Failures) -> str:
    """The column of `data.bugs` that a name means: the file's own, or else one such as severity."""
    if (bugs := data.bugs) is None:
        raise DataError("--by needs a list with a row for each bug, and these data are counts")
    own = list(bugs.loc[:, "resolved_time":])[1:]
    known = [one for one in ("severity", "priority", "component", "version") if bugs[one].any()]
    for column in own + known:
        if column.casefold() == name.casefold():
            cells = bugs[column].replace("", None)
            if cells.nunique() > cells.count() / 2:  # such as titles, which no report may hold
                raise DataError(f'--by: "{column}" forms no groups: most bugs differ in it')
            return column
    raise DataError(
        f'--by: there is no column "{name}"\nThe file has {listed(own) or "only dates"}.'
    )
