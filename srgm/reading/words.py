"""What headings and cells say, by the tables in words.toml and trackers.toml."""

import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache

from srgm.resources import facts

LONGEST = 200  # characters of a heading or a value that are looked at
ITEM = r"[^,;\s]+(?:\s+[^,;\s]+)*+"  # the words between two commas or semicolons


@lru_cache
def fold(text: str) -> str:
    """The text without case, accents or full-width forms."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())


def items(cell: str) -> tuple[str, ...]:
    """The values that a cell lists."""
    return tuple(re.findall(ITEM, cell))


WORDS = facts("reading/words.toml")
PERIODS, UNITS, MONTHS, ENGLISH, EASTERN = (
    {word: key for key, words in WORDS[table].items() for word in fold(words).split()}
    for table in ("periods", "units", "months", "english", "eastern")
)
GROUPS = WORDS["groups"] | {"PERIODS": " ".join(PERIODS), "UNITS": " ".join(UNITS)}
EASTERN_WORD = "|".join(sorted(EASTERN, key=len, reverse=True))
# In the table, a long pattern runs on over several lines.
VALUES = {name: re.sub(r"\n *", "", fold(text)) for name, text in WORDS["values"].items()}
TRACKERS: dict[str, list[str]] = defaultdict(list)
for _tracker in facts("reading/trackers.toml").values():
    for _topic, _entries in _tracker.items():
        TRACKERS[_topic] += _entries.split()


@cache
def vocabulary(words: str) -> set[str]:
    """Those words, with the words of each group that is named among them, but none after "-"."""
    wanted, _, unwanted = words.partition("-")
    parts = (vocabulary(GROUPS[word]) if word.isupper() else {word} for word in wanted.split())
    return set().union(*parts) - {*unwanted.split()}


@cache
def _pattern(written: str) -> re.Pattern[str]:
    """In a pattern, <NAME> stands for any word of that group."""
    return re.compile(
        re.sub(r"<([\w ]+)>", lambda named: rf"\b(?:{'|'.join(vocabulary(named[1]))})\b", written)
    )


@lru_cache(4096)
def rewrite(text: str, topic: str) -> str:
    """The text in its plain form, by the table of `rewrites` on that topic."""
    for pattern, replacement in WORDS["rewrites"][topic]:
        text = _pattern(pattern).sub(replacement, text)
    return text


@lru_cache(4096)
def says(cell: str, names: str) -> bool:
    """Whether a whole cell is one of the `values` with any of those names."""
    return any(_pattern(VALUES[name]).fullmatch(fold(cell[:LONGEST])) for name in names.split())


class Name:
    """A heading's plain `words`, its `unit` of time, and its `role`.

    The role is "clock", "failures", "id", or empty for anything else. Each of the `senses` in
    words.toml, such as `is_period`, is an attribute too.
    """

    def __init__(self, heading: str) -> None:
        self.words, self._said = _understood(heading[:LONGEST])
        units = [table[word] for table in (UNITS, PERIODS) for word in self.words if word in table]
        self.unit = min(units, key="periods".__eq__, default="")
        self.role = next((one for one in ("clock", "id", "failures") if self.has(f"is_{one}")), "")

    def has(self, words: str) -> bool:
        """Whether it has any of these words, groups of words or `senses`."""
        return not vocabulary(words).isdisjoint(self._said)

    def __getattr__(self, sense: str) -> bool:
        if sense not in WORDS["senses"]:
            raise AttributeError(sense)
        return sense in self._said


@lru_cache(4096)
def _understood(heading: str) -> tuple[list[str], set[str]]:
    """A heading's plain English words; and those together with its `senses`."""
    text = fold(rewrite(heading, "camel_case"))
    english = re.sub(EASTERN_WORD, lambda word: f" {EASTERN[word[0]]} ", text)
    text = english if english.isascii() else text  # half a name could mislead
    text = re.sub(r"[^\W\d_]+", lambda word: ENGLISH.get(word[0], word[0]), text)
    words = rewrite(text, "headings").split()
    said = {*words}

    def fits(has: str = "", only: str = "", lacks: str = "", last: str = "") -> bool:
        return (
            all(said & vocabulary(one) for one in has.split(",") if one)
            and not said & vocabulary(lacks)
            and (not only or {*words} <= vocabulary(only))
            and (not last or words[-1] in vocabulary(last))
        )

    for sense, rules in WORDS["senses"].items():
        if words and any(fits(**rule) for rule in rules):
            said.add(sense)
    return words, said
