"""JSON: lists of records, bare or in pages as trackers give them, and tables of columns."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

from srgm import DataError

from .grid import SPARE_ROWS, Exact, Grid, check, quote
from .words import TRACKERS

VALUE = re.compile(r"\S")
DEEPEST = 6
# A table may have so many cells, and so many more for each value that the file gives.
FREE_CELLS = 100_000
CELLS_PER_VALUE = 20


def sheets(text: str) -> dict[str, Callable[[], Grid]]:
    """The file's tables: one, or one for each list of records under a name of its own."""
    documents = _documents(text)
    failed = False
    for one in documents:
        if isinstance(one, dict) and one.keys() <= {*TRACKERS["errors"]}:
            for message in filter(None, map(one.get, TRACKERS["messages"])):
                if not _is_page(one):
                    raise DataError(
                        f"the tracker answered with an error, {quote(_text(message))}: export again"
                    )
                failed = True
    first, *others = documents
    lone = isinstance(first, dict) and not others
    if lone and (table := _columns(first)):
        return {"": lambda: table}
    if not (lone or others):
        documents = first
    if all(isinstance(page, list) and _objects(page) for page in documents):
        documents = [*chain(*documents)]
    lists: dict[str, list[Any]] = {}
    totals = [0]
    pages = []  # what each says beside its records
    for page in documents if lone or all(map(_is_page, documents)) else ():
        last: dict[str, Any] = {}
        pages.append(last)
        for parent, name, value in _members(page):
            last[name] = value
            if _lists_records(value):
                lists.setdefault(name, []).extend(value)
                # GitLab's count is of all that was found, but Azure DevOps's is of the page.
                keys = [*TRACKERS["totals"], "count" if name in TRACKERS["lists"] else ""]
                totals += [total for total in map(parent.get, keys) if isinstance(total, int)]
    if not lists:
        return {"": partial(_grid, documents)}
    check(len(lists), "lists of records")
    total = max(totals)
    more = (
        failed
        or last.get("isLast") is False
        or any(map(last.get, TRACKERS["more"]))
        or all(page.get("hasPreviousPage") for page in pages)
    )

    def load(records: list[Any]) -> Grid:
        grid = _grid(records)
        grid.complete = total or more or last.keys() & {"isLast", "hasNextPage"}
        # Pages may overlap.
        keys = [n for n, name in enumerate(grid.names) if name in TRACKERS["identifiers"]]
        held = len({*map(itemgetter(*keys), grid.cells)} if keys else records)
        if total > held or more:
            found = f"of the {total:,} records found" if total > held else "records, and lacks some"
            grid.warn(f"The file holds {held:,} {found}: export the other pages too.", "incomplete")
        return grid

    return {name if len(lists) > 1 else "": partial(load, lists[name]) for name in lists}


def _documents(text: str) -> list[Any]:
    """Every top-level value: JSON Lines and saved pages put several in a file."""
    # Tiny values are counted before they are parsed, which would take far more room than they do.
    check(text.count("{") + text.count("[") - len(text) // CELLS_PER_VALUE, "rows")
    check(text.count(","), "values")
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_float=Exact, parse_constant=str)
    documents = []
    position = 0
    while begin := VALUE.search(text, position):
        document, position = decoder.raw_decode(text, begin.start())
        documents.append(document)
    return documents


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) < len(pairs):
        for key, value in pairs:
            if made[key] != value:
                raise DataError(f"a JSON object gives two values for {quote(key)}")
    return made


def _members(value: Any, depth: int = 0) -> Iterator[tuple[dict[str, Any], str, Any]]:
    """Each object's keys and values, and those of the objects within it, but not within lists."""
    if isinstance(value, dict) and depth < DEEPEST:
        for name, inner in value.items():
            yield value, name, inner
            if name != "schema":
                yield from _members(inner, depth + 1)


def _objects(values: Collection[Any]) -> bool:
    return {*map(type, values)} <= {dict}


def _is_page(value: Any) -> bool:
    """Whether it wraps a list of records, as a tracker's answer does, and is no record itself."""
    return any(
        name in TRACKERS["lists"]
        if "data" in value
        else name in TRACKERS["pages"] and parent is value and _objects(inner)
        for parent, name, inner in _members(value)
        if isinstance(inner, list)
    )


def _columns(value: dict[str, Any]) -> Grid | None:
    """An object of columns, of names and rows, of rows by key, or of a count for each period."""
    names = value.get("columns")
    body = value.get("data", value.get("rows"))
    if isinstance(names, list) and isinstance(body, list):
        return _grid([names, *body])
    if any(_lists_records(inner) for _, _, inner in _members(value)):
        return None
    if isinstance(body, dict):
        return _columns(body)
    columns = {name: dict(enumerate(one)) for name, one in value.items() if isinstance(one, list)}
    if _objects(value.values()) and not all(re.search(r"\d", key) for key in value):
        columns = value  # keyed by column, and then by row
    rows: dict[Any, Any] = {} if columns else value
    for name, cells in columns.items():
        for key, cell in cells.items():
            rows.setdefault(key, {})[name] = cell
    if not _objects(rows.values()):
        return _grid([{"period": key, "count": count} for key, count in rows.items()])
    numbered = all(re.fullmatch(r"\d{1,7}", str(key)) for key in rows)
    grid = _grid([row if numbered else {"period": key, **row} for key, row in rows.items()])
    if isinstance(value.get("end"), int | Exact):
        grid.end = str(value.pop("end"))
    for name in {"start", "end"} & value.keys() - columns.keys():
        grid.warn(f'The file\'s "{name}" is not used.', **{name: "to use it"})
    return grid


def _lists_records(value: Any) -> Any:
    return isinstance(value, list) and value and isinstance(value[0], dict | list)


def _grid(records: list[Any]) -> Grid:
    check(len(records) - SPARE_ROWS, "rows")
    # GraphQL gives null for a record that may not be seen.
    if _objects([record for record in records if record is not None]):
        flat = [_flat(record or {}) for record in records]
        names = [*dict.fromkeys(chain(*flat))]
        if len(names) * len(flat) > FREE_CELLS + CELLS_PER_VALUE * sum(map(len, flat)):
            raise DataError("the JSON makes no table: its records share too few keys")
        columns = ([_text(one.get(name)) for one in flat] for name in names)
        return Grid([*zip(*columns, strict=True)], "JSON", names, "record")
    rows = (row if isinstance(row, list) else [row] for row in records)
    return Grid([tuple(map(_text, row)) for row in rows], "JSON", noun="record")


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A record with its nested fields, and with what its status says of being closed."""
    if isinstance(inner := record.get("fields", record.get("node")), dict):
        record |= inner
    # Each site names its own statuses, but not Jira's keys of categories nor Redmine's is_closed.
    for _, name, value in _members(record.get("status")):
        if name in ("key", "is_closed"):
            record["statusCategory" if name == "key" else name] = value
    return record


def _text(value: Any) -> str:
    if type(value) in (str, int, bool):
        return str(value).strip()
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, dict) and value:
        return _text(next((value[key] for key in TRACKERS["names"] if key in value), "{...}"))
    return value or ""  # a number with a point stays `Exact`
