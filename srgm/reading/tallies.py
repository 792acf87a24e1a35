"""A table of counts: each row's failures, which may be running totals, and the numbers beside."""

from functools import partial, reduce
from typing import Any

import pandas as pd

from srgm import DataError, odd_times

from . import roles
from .grid import series
from .table import Column, Table, direction, keys, misplaced, rises, ups_and_downs

MOST_RIVALS = 20
MOST_OFFERS = 3
DIP = 0.85  # a running total that is corrected, as when duplicates are struck off, keeps this share


def read_counts(table: Table, times: pd.Series) -> pd.Series:
    """Each row's failures. The rows are in order.

    A row without a running total has NaN: the next row covers its time.
    """
    _refuse_stacked(table, times)
    counted, running = _choose(table)
    # A formula for the total is often filled down into weeks to come.
    filled: Any = rises(_added(running).ffill()) > 0 if running else False
    for column in counted or running:
        filled |= ~column.says("missing")
    if not any(filled):
        raise DataError(f"{series(counted + running)} holds no numbers")
    table.leave_out(
        ~filled[::-1].cummax(),
        "as not filled in yet (write 0 for a period that passed without failures)",
        warn=True,
    )
    for column in counted + running:
        column.checked_numbers(whole=True)
    if not running:
        table.note(f"The failures are the counts in {series(counted)}.")
        return _checked_counts(counted[0], _added(counted))
    table.running = True
    table.note(f"The failures are the running totals in {series(running)}.")
    totals = _added(running)
    if counted:
        summed = _added(counted).cumsum()
        totals = totals.fillna(summed + (totals - summed).ffill().fillna(0))
    if totals.hasnans:
        table.warn(
            f"There is no running total in {table.rows(totals.isna())}: the next row covers it."
        )
    known = totals.dropna()
    _refuse_fall(running[0], known, failures=keys(counted))
    steps = rises(known).reindex(totals.index)
    if counted and any(differ := abs(_added(counted) - steps) > 0):
        table.warn(
            f"The counts in {series(counted)} and the running totals in {series(running)} disagree "
            f"in {table.rows(differ)}. The running totals were used.",
            failures=keys(counted),
        )
    return steps


def _added(columns: list[Column]) -> pd.Series:
    """The columns' sum, NaN where all are blank."""
    return reduce(partial(pd.Series.add, fill_value=0), (column.numbers for column in columns))


def _checked_counts(column: Column, counts: pd.Series) -> pd.Series:
    table = column.table
    if not table.holds("counts"):
        if 0 in counts.array:
            column.refuse(
                counts.isna(),
                "may mean none or unknown, as other rows say 0: fill it in",
                holds={"counts": "to read blanks as 0"},
            )
        column.refuse_sum(counts, "counts")
    if counts.hasnans:
        table.warn(f"Blank counts were read as 0: {table.rows(counts.isna())}.")
    return counts.fillna(0)


def _refuse_fall(column: Column, totals: pd.Series, **offers: Any) -> None:
    """Refuse a running total that falls. Blame a time, if only sorting made it fall."""
    if not any(falls := totals.diff() < 0):
        return
    places = pd.Series(range(len(totals)), totals.index).sort_index()
    if direction(totals.sort_index()) and not direction(places):
        column.table.clock.refuse(
            misplaced(places),
            f"is out of order, as the running totals in {column} show: correct it",
        )
    before = totals.index[falls.argmax() - 1]
    column.refuse(
        falls,
        f"is below the {totals[before]:g} of {column.table.rows(before)}, and a running total "
        f"cannot fall: correct one of them, for {totals.iloc[-1]:,.0f} in all",
        **offers,
    )


def _choose(table: Table) -> tuple[list[Column], list[Column]]:
    """The columns of counts and the columns of running totals."""
    columns = table.failures
    told = table.holds("counts totals")
    held = {c: "totals" if any(map(c.sums, columns[:MOST_RIVALS])) else _held(c) for c in columns}
    running = [c for c in columns if held[c] == "totals"]
    counted = [c for c in columns if c not in running]
    mixed = counted and running and not told
    if not (table.options.failures or table.summed):
        counted = _one(counted)
        running = _one(running)
        # "Bugs" beside "Cumulative critical bugs" may be anything.
        if mixed:
            if not (running[0].is_plain or held[counted[0]] or running[0].sums(counted[0])):
                raise _which(columns)
            return counted, running
        columns = (running or counted) if told == "totals" else (counted or running)
    elif mixed:
        raise DataError(f"{series(columns)} mix counts and running totals: name one kind")
    first = columns[0]
    said = held[first]
    values = _added(columns).dropna()
    if told == "counts" != said and _climbs_steadily(values):
        table.warn(
            f"{series(columns)} rises like a running total of {values.max():,.0f} failures. Read "
            f"as counts, as asked, it adds up to {values.sum():,.0f}: check it."
        )
    # In a short column, the climb under a name such as "Total" may be chance.
    if said == "totals" and not (told or first.is_running):
        table.note(
            f"{first} is taken for running totals.",
            warn=len(values) < 6 and not _sums_row(first, ""),
            holds={"counts": "if not"},
        )
    kind = told or said or _unnamed_kind(first, values)
    return ([], columns) if kind == "totals" else (columns, [])


def _held(column: Column) -> str:
    """What the name, helped by the values, says that a column holds; empty if it does not say."""
    if column.has("RUNNING EACH"):
        return "totals" if column.is_running else "counts"
    # The total of a row's other cells says nothing about the rows before. Found plus fixed is
    # such a total, but open plus closed, with no column of found, is running.
    with_fixes = len(column.table.failures) > 1 or column.table.named("pivot")
    if not column.is_total or _sums_row(column) or (with_fixes and _sums_row(column, "")):
        return ""
    values = column.known
    ups, downs = ups_and_downs(values)
    peaks = ups and ups >= 2 * downs and values.iloc[0] < values.iloc[-1] == max(values)
    return "totals" if peaks or _climbs(values) else ""


def _unnamed_kind(column: Column, values: pd.Series) -> str:
    """Counts, unless the values rise as running totals do: then only a Total row can tell."""
    in_file = values.sort_index()
    if direction(in_file) > direction(values) == 0 and _climbs_steadily(in_file):
        return "totals"  # only sorting made them fall, so the error will blame a time
    # A few counts may well rise and then drop for good.
    if not _climbs(values) or (values.iloc[-1] < DIP * max(values) and len(values) < 8):
        return "counts"
    last = values.iloc[-1]
    total = values.sum()
    if kind := {last: "totals", total: "counts"}.get(column.table.stated_total):
        return kind
    as_counts = {"counts": f"for {total:,.0f}, if each row counts its own period"}
    _refuse_fall(column, values, holds=as_counts)
    raise DataError(
        f"{series(column.table.failures)} never falls, so it may hold running totals",
        holds={"totals": f"for {last:,.0f} failures in all", **as_counts},
    )


def _climbs(values: pd.Series) -> bool:
    """Whether the values rise as a running total does, which may have slips or corrections."""
    ups, downs = ups_and_downs(values)
    shallow = ups > 2 and all(values >= DIP * values.cummax()) and max(values) > 2 * min(values)
    return shallow or (ups > 0 and downs <= min(ups // 4, 1 + (len(values) - 1) // 20))


def _climbs_steadily(values: Any) -> bool:
    """Whether they rise too often, and fall too seldom, for counts to do so by chance."""
    ups, downs = ups_and_downs(values)
    return ups >= 4 + 3 * downs


def _sums_row(total: Column, aside: str = "OTHER") -> bool:
    """Whether a column is the sum of two or more others, as a total over severities is."""
    table = total.table
    parts = [
        c
        for c in table.of("number")
        if c not in (total, table.clock)
        and c.role in ("failures", "")
        and not c.has(f"RUNNING {aside}")
    ]
    return len(parts) > 1 and total.numbers.fillna(0).equals(_added(parts).fillna(0))


def _one(columns: list[Column]) -> list[Column]:
    """The column that holds all the failures, of several that hold failures of one kind."""
    if all(column.cells.equals(columns[0].cells) for column in columns):
        return columns[:1]
    if whole := [c for c in columns if c.is_total and _sums_row(c)]:
        return whole[:1]
    plain = [c for c in columns if c.is_plain and not (c.is_total and _sums_row(c, ""))]
    if len(plain) != 1:
        raise _which(columns)
    rest = [column for column in columns if column not in plain]
    plain[0].table.warn(f"{plain[0]} was used and not {series(rest)}.", failures="to choose")
    return plain


def _which(columns: list[Column]) -> DataError:
    return DataError(
        f"{series(columns)} could each hold the failures",
        failures="to choose one, or several to add up",
    )


def _refuse_stacked(table: Table, times: pd.Series) -> None:
    """Refuse a table in which groups of rows, such as releases, each have a running total."""
    column = table.failures[0]
    # Groups that share their times repeat a good part of them.
    totals = column.numbers.fillna(0)
    repeats = times.duplicated().mean() > 0.2
    if table.holds("counts") or direction(totals.sort_index() if repeats else totals):
        return
    groupings: dict[Any, pd.Series] = {
        c: c.cells for c in table.columns[:MOST_RIVALS] if c.unit == "periods" or c.kind == "text"
    }
    if repeats:  # the times may start again with no column to say why
        groupings[None] = (times.sort_index().diff() < 0).cumsum()
    for by, groups in groupings.items():
        steps = totals.groupby(groups).diff().dropna()
        count = groups.nunique()
        apart = repeats or sum(groups != groups.shift()) == count
        # Counts would not rise three times in each group, and in half of all steps.
        told = table.holds("totals") or column.is_running
        rising = told or sum(steps > 0) >= max(3 * count, len(steps) / 2)
        if 1 < count <= len(totals) / 2 and apart and rising and steps.min() >= 0:
            rules = by and {f"{by.key}!={one}": "" for one in sorted({*groups})[:MOST_OFFERS]}
            raise DataError(
                f"each {by or 'run of the times'} has its own running total in {column}: read one "
                "at a time",
                holds={"totals": "together with one of these"},
                exclude=rules or "with the other rows, as in 6-13",
            )


def check_repeats(table: Table, times: pd.Series, counts: pd.Series) -> None:
    """Refuse rows that share a time, unless they are known to add up or are a breakdown."""
    if times.is_unique:
        return
    repeats = times.duplicated()
    failing = repeats & (counts > 0)
    # A breakdown, say by component, repeats most periods; a slip repeats one or two.
    groups = table.of("text") if repeats.mean() > 0.25 else []
    # Rows that run through the same periods again may be another release.
    breakdown = groups and not any(c.is_period for c in groups)
    if table.running or table.holds("counts") or breakdown or not failing.any():
        table.warn(f"Added to an earlier row for the same time: {table.rows(repeats)}.")
        return
    at = failing.argmax()
    copies = table.frame.duplicated()
    exclude = {f"{c.key}!={c.sample[0]}": "to read one group alone" for c in groups[:1]}
    # Leaving a row out loses its failures, and joining a copy counts them twice.
    holds = {"counts": "to join such rows"} if groups or counts.diff().iloc[at] else {}
    if copies.iloc[at]:
        exclude[table.rule(copies)] = "to leave out the copies"
    if table.clock.rank in (roles.TIMES, roles.EFFORT):
        holds["gaps"] = "if each row gives its own length of time"
    table.clock.refuse(
        failing,
        f"repeats {table.rows(times.index[at - 1])}: correct it",
        exclude=exclude,
        holds=holds,
    )


def read_beside(table: Table, counts: pd.Series) -> tuple[dict[Any, Any], Any, Any]:
    """The covariates by their Column, the one of those that is the effort, and each row's fixes."""
    named = table.effort
    used = {table.clock, *table.failures, *table.of("id"), *table.named("is_period STARTS ENDS")}
    columns = [c for c in table.of("number") if c not in used]
    timed = table.clock and table.clock.allows_for_effort
    likely = named if table.options.effort or timed else [c for c in columns if c.is_effort]
    numbers = {c: _filled(c, c in likely, counts) for c in columns + named}
    effort = next(
        (c for c in likely if not numbers[c].hasnans and (named or numbers[c].any())), None
    )
    for column in [c for c in numbers if numbers[c].hasnans]:
        rows = table.rows(numbers.pop(column).isna())
        why = f"{column} is blank, negative, falling or no number in {rows}"
        if column in named:
            raise DataError(why)
        if column in likely and not effort:
            table.warn(f"{why}, so it is not used as the test effort.", "blank effort")
        else:
            table.note(f"{why}, so it was passed over.")
    if effort:
        numbers[effort] = _effort(effort, numbers[effort])
    fixes = _fixes(table, numbers, counts)
    if rest := [column for column in numbers if column is not effort]:
        table.note(
            f"Kept as covariates, which only a fit that names them uses: {series(rest)}.",
            "covariates",
            effort="to name the test effort",
        )
    return numbers, effort, fixes


def _filled(column: Column, spent: bool, counts: pd.Series) -> pd.Series:
    """A number for each row that can be used. A blank is 0 where no work or no fix is likely."""
    values = column.numbers
    running = column.is_running
    if values.hasnans:
        harmless = column.says("blank") & (column.has("FIXED") | (counts == 0) & spent)
        values = values.mask(harmless, values.ffill().fillna(0) if running else 0)
    return values.mask((rises(values) if running else values) < 0) if spent else values


def _effort(column: Column, values: pd.Series) -> pd.Series:
    """Each row's own effort, where the column may be a running total."""
    table = column.table
    steps = rises(values)
    running = column.is_running
    # In four rows or more, it never falls and nearly always rises.
    climbs = len(steps) > 3 and steps.min() >= 0 and (steps > 0).mean() > 0.75
    if climbs and not column.has("RUNNING EACH PEOPLE"):
        running = table.running or (len(steps) > 7 and steps.all())  # else the testing may ramp up
        table.warn(
            f"{column} never falls, and was taken for "
            f"{'a running total of effort' if running else 'the effort of each row'}. "
            'To settle it, put "cumulative" or "each" in its name.'
        )
    table.note(
        f"The test effort is {'the rise in ' if running else ''}{column}.",
        "effort",
        effort='to choose another column, or "none"',
    )
    effort = steps if running else values
    if not table.options.trust_times:
        table.warnings += odd_times.check_effort(
            effort.values, lambda at: table.rows(effort.index[at])
        )
    return effort


def _fixes(table: Table, numbers: dict[Column, pd.Series], counts: pd.Series) -> Any:
    """The fixes, from a column of fixes, of their running total or of open bugs; or None.

    That column is taken out of `numbers`.
    """
    for column in table.named("is_fixes") + table.named("is_backlog"):
        if (fixes := numbers.get(column)) is None:
            continue
        steps = rises(fixes)
        found = counts.sum()
        backlog = column.has("STILL_OPEN")
        climbs = steps.min() >= 0 and fixes.max() <= found and not column.has("EACH")
        summed = table.running or fixes.sum() > found or column.is_total
        if backlog:
            fixes = counts - steps
        elif column.is_running or (climbs and summed):
            fixes = steps
        if fixes.min() >= 0 and not any(fixes % 1):
            table.note(f"The fixes come from {column}, and are {fixes.sum():,.0f} in all.", "fixes")
            del numbers[column]
            return fixes
        if backlog:
            table.warn(
                f"{column} ends at {steps.sum():,.0f}. These open bugs are not forecast, since "
                "they rise by more than the finds: add any from before the first row to its finds.",
                "no backlog",
            )
    return None
