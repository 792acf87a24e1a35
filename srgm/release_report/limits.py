"""Limits on the bugs left open at a release, such as "Critical=0". Doubt counts against them.

How grave a bug is follows from its severity, its priority, its labels and any other column of
ratings, each taken by itself.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from srgm import DataError, Failures, arguments
from srgm.forecasting import open_now
from srgm.resources import facts
from srgm.text import listed

_GRAVEST = 1  # the last of the grades that hold a release back by default
_MOST_RATINGS = 20  # on a scale
_MOST_WORDS = 5  # in a rating that only one bug has: more are that bug's own text

_TABLE = facts("release_report/severities.toml")
_AFFIX = r"^(sev(erity)?|pri(o|ority)?|p(?= ))(?![a-z]) ?| (severity|priority)$"
_NO_RATINGS = "none: export the severity or the priority, or give a bare number for all open bugs"
_BETWEEN_LIMITS = r"(?<=\d)\s*[,;](?=.*=)"  # as in "Blocker=0, Major=5"


class Limit(NamedTuple):
    """At `most` so many of some bugs may be open. Bugs are known by their rows in the file."""

    most: int
    rows: Collection[int] = ()  # the bugs that it applies to
    unrated: Collection[int] = ()  # those among them that count since their severity is unknown
    severities: Sequence[str] = ()  # as they were named; for the default, the file's gravest
    covers: Sequence[str] = ()  # the file's names that it applies to, the gravest first
    on_gravest: bool = False  # whether it says how many of the gravest may be open
    default: bool = False


def every_bug(data: Failures) -> pd.DataFrame:
    """A list's bugs, with those that are no failure in the data: undated, or before the start."""
    return pd.concat([data.bugs, data.uncounted], ignore_index=True)


def read_limits(given: Any, data: Failures) -> list[Limit]:
    """The limits given, as text, a number or a list of them, and then the default if it holds."""
    parts = [
        part.strip()
        for one in arguments.several(given)
        for part in re.split(_BETWEEN_LIMITS, str(one))
    ]
    texts = [part for part in parts if part.lower() != "any"]
    if texts and open_now(data) is None:
        raise DataError(
            "--max-open needs to know which bugs are open, and these data do not tell\n"
            "Export each bug's date of resolution or its state, or count fixes beside finds. If "
            "there are more fixes, add the bugs that were open at the start to the first finds."
        )
    if data.bugs is None:
        return [Limit(most) for most, _ in map(_parse, texts)]

    bugs = every_bug(data)
    rows = set(bugs.row)
    rated = _ratings(bugs)
    parsed = [_parse(text, rated.rating) for text in texts]
    known = _grades([*rated.key, *(_key(name) for _, names in parsed for name in names)])
    rated["grade"] = rated.key.map(known)
    limits = [
        _on(most, names, rated, known, rows) if names else Limit(most, rows)
        for most, names in parsed
    ]
    if rated.empty or texts != parts or any(one.on_gravest for one in limits):
        return limits
    gravest = gravest_first(rated.rating[rated.grade <= _GRAVEST])
    return [*limits, _on(0, gravest, rated, known, rows)._replace(default=True)]


def _parse(text: str, ratings: Collection[str] = ()) -> tuple[int, list[str]]:
    """The number in a limit, and the severities that it names, checked against the file's."""
    found = re.fullmatch(r"(?:(.+?)\s*<?=)?\s*([0-9]{1,9})", text)
    names = re.split(r"\s*\|\s*", found[1]) if found and found[1] else []
    if not found or not all(names):
        raise DataError(
            "--max-open must be a number, severities and a number such as 'Critical=0', or any, "
            f'not "{text}"'
        )
    have = gravest_first(ratings)
    for name in names:
        # A project may never have had a blocker. But a misspelt name would always be met, and
        # "Blocker or Critical" would pass for its first word.
        if not have or _plain(name) not in [*_grades(), *map(_plain, have)]:
            some = listed(f'"{one}"' for one in have[:_MOST_RATINGS]) or _NO_RATINGS
            raise DataError(f'--max-open: no bug has the severity "{name}"\nThe file has {some}.')
    return int(found[2]), names


def _on(
    most: int, names: list[str], rated: pd.DataFrame, known: dict[str, int], rows: set[int]
) -> Limit:
    """The limit on these severities and all graver ones.

    A name on no known scale stands for itself and the gravest known ones. The user then knows the
    file's scale, so its other names are taken as told.
    """
    keys = set(map(_key, names))
    grade = max((known.get(key, _GRAVEST) for key in keys), default=_GRAVEST)
    named = rated.key.isin(keys)
    # A limit on a severity does not speak of priorities of the same grade, short of the gravest,
    # and a priority does not tell the severity.
    in_field = rated.field.isin(rated.field[named]) | (not named.any())
    covered = named | (rated.grade < grade)
    covered |= (rated.grade == grade) & (in_field | (grade <= _GRAVEST))
    foreign = rated.grade.isna() & keys.issubset(known)
    unrated = rows - set(rated.row[covered | (in_field & ~foreign)])
    unrated.update(rated.row[foreign & (rated.field == "severity")])
    spelling = {name.casefold(): name for name in rated.rating}
    return Limit(
        most,
        unrated.union(rated.row[covered]),
        unrated,
        [spelling.get(name.casefold(), name) for name in names],
        gravest_first(rated.rating[covered]),
        # A limit on blockers says nothing of a file whose worst bugs go by another name.
        on_gravest=grade <= _GRAVEST and covered.any(),
    )


def _other_ratings(bugs: pd.DataFrame) -> Iterator[str]:
    """The file's further columns that rate some bugs as the gravest, whatever their headings.

    Beside a column that is known to rate them, codes such as S1 may as well number the sprints.
    """
    written = r"[^\W\d]{2}" if any(bugs.severity) else r"[^\W\d]"
    for name in list(bugs.loc[:, "resolved_time":])[1:]:
        cells = bugs[name].replace("", None).dropna()
        # A scale has few values, and uses them again.
        is_scale = cells.nunique() < min(_MOST_RATINGS, len(cells))
        if is_scale and name not in bugs.attrs["columns"].values():
            keys = cells.map(lambda cell: _key(cell) if re.search(written, cell) else "")
            grades = keys.map(_grades())
            if grades.min() <= _GRAVEST and grades.notna().mean() > 0.5:
                yield name


def _ratings(bugs: pd.DataFrame) -> pd.DataFrame:
    """A row for each rating of each bug: its `row`, the `field`, the `rating` and its `key`."""
    found = (
        bugs[["row", "severity", "priority", "labels", *_other_ratings(bugs)]]
        .melt("row", var_name="field", value_name="rating")
        .explode("rating")
        .dropna()
    )
    found["rating"] = without_text(found.rating)
    found["key"] = found.rating.map(_key)
    rates = [name for name in set(found.rating) if re.search(_TABLE["label"], _spaced(name))]
    # The reader has copied some labels to the severity or the priority.
    new_rating = found.rating.isin(rates) & ~found.duplicated(["row", "key"])
    return found[(new_rating | (found.field != "labels")) & ~found.key.isin(_TABLE["unset"])]


def without_text(names: pd.Series) -> pd.Series:
    """Blank where a bug's own text has strayed among its ratings, which no report may repeat."""
    return names.where(names.duplicated(keep=False) | (names.str.count(" ") < _MOST_WORDS), "")


def gravest_first(names: Collection[str]) -> list[str]:
    """Each name once. Those on no known scale come last."""
    known = _grades(set(map(_key, names)))
    return sorted(dict.fromkeys(names), key=lambda name: known.get(_key(name), len(known)))


def _grades(in_use: Collection[str] = ()) -> dict[str, int]:
    """The grade of each known name, 0 for the gravest, where these names are in use."""
    found: dict[str, int] = {}
    for scale in _TABLE["scales"].values():
        own = {
            name: grade for grade, names in enumerate(scale) for name in names.split("|") if name
        }
        found = found | own if scale[0] in in_use else own | found
    return found


@cache
def _key(rating: str) -> str:
    """The name in the table that a rating stands for, or else the rating in the table's spelling.

    "Severity::1" is "1". Of several names the gravest decides, and a word goes before a bare
    number, since some scales count upwards: "1 - Low" is "low". But "1 - High" tops its scale.
    A mild word tells nothing after one that is not known, as in "data loss bug".
    """
    name = _plain(rating)
    known = _grades()
    if name in known:
        return name
    # The longest first, so that "very high" is not taken for "high".
    pattern = rf"\b(?![a-z] |[a-z]$)({'|'.join(sorted(known, key=len, reverse=True))})\b"
    before, *words = re.split(pattern, name)
    words = words[::2]
    if len(before.strip()) > 1:
        words = [word for word in words if known[word] <= _GRAVEST or word[-1].isdigit()]
    word = min(words, key=lambda word: (word.isdigit(), known[word]), default=name)
    return "1" if "1" in words and known[word] == known["high"] else word


def _plain(rating: str) -> str:
    """A rating in the table's spelling."""
    return re.sub(_AFFIX, "", _spaced(rating))


def _spaced(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text.casefold()).strip()
