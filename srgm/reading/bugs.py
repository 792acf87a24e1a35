"""A list of bugs: which rows are bugs, what it may lack, and what it says of each."""

import re
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from . import roles
from .clock import stamps
from .grid import quote, series
from .spellings import DAY, is_date
from .table import Column, Table
from .words import TRACKERS, WORDS, fold, items, rewrite, says

GITLAB_PAGE = 20
GITLAB_BYTES = 15_000_000
LABELLED_PER_BUG = 4  # with more issues labelled otherwise, the label "bug" is hardly in use
MOST_CELLS = 20_000_000  # of a larger table, only the fields of a bug are kept
ALL_OPEN_BY_CHANCE = 10  # under so many bugs may well all be open
# The fields in which two copies of a bug may differ, and what a blank says in each.
CHANGING = {"resolved": "open", "resolution": "open"}
CHANGING |= dict.fromkeys(["state", "severity", "priority", "labels", "type"], "")
# How the user is told of rows that are left out as no bugs.
NOT_BUGS: dict[str, Any] = {"kind": "not bugs", "warn": True, "all_types": {True: "to count them"}}
OPEN = 1.0
CLOSED = 0.0  # a state that nothing tells is NaN


def check_list(table: Table, size: int) -> None:
    """Tell of what was assumed in taking each row for a failure, and of a suspect size.

    `size` is the number of rows before any was left out.
    """
    column = table.clock
    capped = str(size) in TRACKERS[f"{table.noun}_limits"] or (
        size == GITLAB_PAGE and "iid" in table.headings
    )
    cut = capped and (table.of("id") or (table.names and table.lists_bugs)) and not table.complete
    if cut or ("Created At (UTC)" in table.headings and 0.95 < table.size / GITLAB_BYTES < 1.1):
        amount = f"exactly {size:,} {table.noun}s" if cut else "about 15 MB"
        table.warn(
            f"There are {amount}, at which trackers cut an export off: check that it is complete.",
            "incomplete",
        )
    explained = table.lists_bugs or all(c.is_detail for c in table.of("number"))
    if (not explained if table.dated else roles.is_vague(table)) and not table.options.holds:
        table.warn(
            "No column holds failures, so each row was taken for one failure.", holds=roles.EACH_ROW
        )
    # A list's only date may be that of the last change, as in `gh issue list`, or of the work.
    if column.heading:
        doubtful = table.lists_bugs and not column.is_plain_date
    else:
        doubtful = table.of("text") and table.of("number")
    if table.dated and doubtful and not (column.is_of_finding or table.options.time):
        table.warn(
            f"The bugs are dated by {column}, which may not be when they were found.",
            time="to confirm it or to choose another column",
        )


def keep_bugs(table: Table) -> pd.Series:
    """Leave out pull requests, second copies and other work, and tell of what may be no bug.

    Gives the rows that are no bugs only in that they lack the label or type which the bugs have.
    """
    for column in table.columns:
        if column.heading in TRACKERS["pull_flags"]:
            table.leave_out(~column.says("blank no"), "as pull requests")
        # In a spreadsheet, a link may lead to the bug's fix.
        if column.heading in TRACKERS["links"] and table.names:
            table.leave_out(column.says("pull_request"), "as pull requests")
    _merge_copies(table)
    unmarked = _leave_out_other_work(table)
    for column in table.field("resolution") + table.field("state") + table.field("labels"):
        marked, values = _marked(column, "no_bug")
        if values:
            table.warn(
                f"The bugs counted include {marked.sum():,} with {series(map(quote, values))} in "
                f"{quote(column.heading)}.",
                "counted",
                exclude={f"{column.heading}={'|'.join(values)}": "to leave them out"},
            )
    return unmarked


def _merge_copies(table: Table) -> None:
    """Keep one row for a bug that is listed again, as it is where pages or exports overlap.

    Nothing tells which copy is the later. So where they differ, the row says what each does: a bug
    is then as open and as grave as in any of them.
    """
    frame = table.frame
    ids = [c.place for c in table.of("id")]
    if not (ids and table.dated) or frame[ids[0]].is_unique:
        return
    keys = [table.clock.place, *ids]
    copies = frame[frame.duplicated(keys, keep=False) & (frame[ids[0]] != "")]
    for field, blank in CHANGING.items():
        for column in table.field(field):
            groups = copies.groupby(keys)[column.place]
            said = groups.transform(lambda cells, b=blank: ", ".join(cells.replace("", b).unique()))
            frame.update(said[groups.transform("nunique") > 1])
    again = copies.duplicated(keys)
    table.leave_out(again, "as listed before, with the same identifier and date", warn=True)


def _marked(column: Column, what: str) -> tuple[pd.Series, list[str]]:
    """The rows that list one of the `values` of those names, and those values as written."""
    cells = column.joined
    found = {
        cell: [one for one in items(cell) if says(rewrite(one.lower(), "labels"), what)]
        for cell in cells.unique()
    }
    return cells.isin([*filter(found.get, found)]), sorted(set().union(*found.values()))


def _leave_out_other_work(table: Table) -> pd.Series:
    """Stories, tasks and the like, by the first of type, labels and severity that tells.

    Gives the rows that are set aside for a label or type that is not known. An issue with no label
    at all counts: the newest have none yet, and without them the bugs would seem to grow rarer.
    """
    told = other = unmarked = pd.Series(False, table.frame.index)
    if table.options.all_types:
        return unmarked
    labels = table.field("labels")
    marking = table.field("type") + labels
    for column in marking + table.field("severity"):
        bug, names = _marked(column, "bug")
        if column.has("category") and not names:
            continue  # it may name parts of the product, such as "Tasks"
        if names and column in marking:
            akin = _marked(column, "bug bug_like")[0]
            work = _marked(column, "work side_work")[0] & ~akin
            doubtful = ~(akin | work | told)
            labelled = doubtful & column.joined.str.contains(r"\w")
            in_use = column in labels and sum(labelled) <= LABELLED_PER_BUG * sum(bug)
            if column.is_type_of_work or in_use:
                unmarked = unmarked | labelled
            if any(doubtful := doubtful & ~unmarked):
                table.warn(
                    f"Taken for bugs, though not marked as others are: {table.rows(doubtful)}.",
                    "counted",
                    exclude={f"{column.heading}!={'|'.join(names)}": "to keep only those that are"},
                )
        else:
            work = _marked(column, "work")[0]
        other = other | (work & ~bug & ~told)
        told = told | work | bug
    table.leave_out(
        other,
        f"as stories, tasks or other work ({other.sum():,} of {len(other):,})",
        **NOT_BUGS,
    )
    return unmarked[~other]


def describe(table: Table, clock: Any) -> tuple[pd.DataFrame, float]:
    """What becomes `data.bugs`, with the clock's own times; and the last moment that it shows."""
    times = clock.times.reindex(table.frame.index)
    sources = {"created": table.clock}
    resolved, state = _by_dates(table, clock, times, sources)
    state = _by_states(table, clock, state, sources)
    changed = [clock.beside(column.cells) for column in table.field("updated")]
    shown = pd.concat([clock.times, resolved, *changed])
    end = clock.end or np.inf
    state = state.mask(resolved >= min(end, clock.today + DAY), OPEN)
    if times.max() > end:  # a bug closed on an unknown day may have been open then
        state = state.mask((state == CLOSED) & resolved.isna())
    resolved = resolved.mask(state == OPEN)
    fields = {
        "created": stamps(times * np.nan if clock.yearless else times),
        "resolved": stamps(resolved),
        **_described(table, sources),
        "open": state.astype("boolean"),
        "row": times.index,
        "time": times,
        "resolved_time": resolved,
    }
    headings = {field: column.heading for field, column in sources.items()}
    used = {name for field, name in headings.items() if field in ("created", "resolved", name)}
    for column in table.columns:
        name = column.heading
        if name and name not in used and table.frame.size <= MOST_CELLS:
            fields[f"{name} (in the file)" if name in fields else name] = column.joined
            used.add(name)
    _tell_of_fields(table, sources)
    bugs = pd.DataFrame(fields)
    bugs.attrs["columns"] = headings
    return bugs, shown[shown <= clock.today].max()


def _by_dates(
    table: Table, clock: Any, times: pd.Series, sources: dict[str, Column]
) -> tuple[pd.Series, pd.Series]:
    """When each bug was resolved, and its state by that."""
    resolved = state = times * np.nan
    for column in table.field("resolved"):
        moments = clock.beside(column.cells)
        # People write "open" or "done" where a date will go.
        told = column.cells.where(moments.isna(), "done").map(_state_by_date)
        if column.kind == "date" or 2 * moments.count() >= sum(told != OPEN):  # not yes and no
            sources.setdefault("resolved", column)
            resolved = resolved.fillna(moments)
            state = np.fmin(state, told)
    # A bug may be resolved on the day that it was found, and only one of the two have an hour.
    resolved = resolved.mask(resolved <= times - DAY).clip(lower=times)
    if (unknown := (state == CLOSED) & resolved.isna()).any() and not clock.yearless:
        table.warn(
            f"{sources['resolved']} gives no day, or one before the bug was found, in "
            f"{table.rows(unknown)}: taken as closed on an unknown day."
        )
    return resolved, state


def _by_states(
    table: Table, clock: Any, by_dates: pd.Series, sources: dict[str, Column]
) -> pd.Series:
    """Each bug's state: by a column of states, else by its dates, else by its resolution."""
    plain = state = by_dates * np.nan
    # An open bug may have a reason too, but no resolution.
    resolutions = [column for column in table.field("resolution") if not column.has("reason")]
    if resolutions:
        state = resolutions[0].cells.map(_state_by_date).fillna(CLOSED)
    for column in table.field("state"):
        if column.sample:
            told = column.cells.map(cache(partial(_state, column)))
            # "Open" may also head a number of days.
            if not plain.count() and (told.count() or not column.is_flag):
                sources["open"] = column
            plain = np.fmax(plain, told)  # open if any column says so
    # A tracker may have the column of dates, and close its bugs without filling it in.
    if by_dates.min() == OPEN and plain.fillna(state).min() == CLOSED and not clock.end:
        del sources["resolved"]
    elif by_dates.count():
        state = by_dates
    if named := sources.get("open"):
        # A plain state comes first, since a reopened bug may keep its date. For that reason too,
        # a date does not close a bug whose state other bugs have without one.
        mixed = state.groupby(named.cells).transform("max") > state
        state = plain.fillna(state.mask(mixed & (named.cells != "")))
        if state.hasnans:
            table.warn(
                f"{named} does not tell whether the bug is open in {table.rows(state.isna())}.",
                "unknown state",
                closed="to name the states that mean closed",
            )
    # Bugzilla's search and `gh issue list` leave closed bugs out unless asked for them.
    usual = resolutions or table.matching("state") or (named and len(state) >= ALL_OPEN_BY_CHANCE)
    if usual and all(state == OPEN):
        table.warn(
            "Every issue is open. If closed ones were not exported, the early counts are too "
            'low: export with the state "all".',
            "incomplete",
        )
    return state


@lru_cache(4096)
def _state_by_date(cell: str) -> float:
    return OPEN if says(cell, "unset") else CLOSED if is_date(cell) else _state_in_words(cell)


def _state_in_words(cell: str) -> float:
    """Open if any of its words says so, and closed only if all do."""
    words = rewrite(cell.lower(), "states")
    return OPEN if says(words, "open") else CLOSED if says(words, "closed") else np.nan


def _state(column: Column, cell: str) -> float:
    # Bugzilla's is_open, Redmine's is_closed, or a column called Fixed.
    if column.is_flag and says(cell, "yes no"):
        return OPEN if says(cell, "yes") == column.has("open") else CLOSED
    if not (closed := column.table.options.closed):
        return _state_in_words(cell)
    if not cell or column.has("category"):
        return np.nan
    return CLOSED if fold(cell) in re.split(r"\s*\|\s*", fold(closed)) else OPEN


def _described(table: Table, sources: dict[str, Column]) -> dict[str, pd.Series]:
    """Each field from the best column that is filled in, or else from labels. None is merged."""
    blank = pd.Series("", table.frame.index, object)
    tagged = table.field("labels")
    tags = sum((column.joined + "," for column in tagged), blank)
    found = dict.fromkeys(("severity", "priority", "labels", "component", "version"), blank)
    for field in found:
        texts = {
            column: column.joined.map(lambda cell: "" if says(cell, "unset") else str(cell))
            for column in table.field(field)
        }
        if field in WORDS["scopes"] and tagged:
            texts[tagged[0]] = tags.map(cache(partial(_scoped, WORDS["scopes"][field])))
        for column, cells in texts.items():
            if field not in sources and cells.any():
                sources[field] = column
                found[field] = cells
            elif field in ("severity", "priority") and column not in tagged:
                tags = tags + (f"{field}: " + cells + ",").where(cells != "", "")
    if "severity" not in sources and "priority" in sources:
        sources["severity"] = sources["priority"]
        found["severity"] = found["priority"]
    return found | {"labels": tags.astype(object).map(cache(items))}


def _scoped(scope: str, cell: str) -> str:
    """The value of a label such as "severity::1"; of several, the first in order."""
    return min(re.findall(rf"(?i)(?:^|[,;]) *(?:{scope})([^,;]+)", cell), default="").strip()


def _tell_of_fields(table: Table, sources: dict[str, Column]) -> None:
    """Say which column gave what, and offer to name any that was not recognised."""
    kept = series(f"{field} ({column})" for field, column in sources.items())
    table.note(f"Each bug keeps these: {kept}.", "bug fields")
    strange = [
        c
        for c in table.named("is_strange")
        if c.kind in ("text", "date") and c not in sources.values()
    ]
    lacking = [
        field.replace("open", "state")
        for field in ("open", "resolved", "severity")
        if field not in sources
    ]
    if strange and lacking:
        table.note(
            f"No column was recognised as {series(lacking)} among {series(strange)}.",
            "unknown columns",
            # The file may well be in a language that is not known.
            warn=table.clock.is_strange or ("state" in lacking and len(strange) > 2),
            column={f"{field}=COLUMN": "" for field in lacking},
        )
