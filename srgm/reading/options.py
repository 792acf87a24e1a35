"""The options of `read`, and their flags on the command line."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from typing import Any

from srgm import DataError
from srgm.resources import facts

from .grid import quote
from .words import WORDS

FLAGS = facts("reading/options.toml")
OPPOSITES = ("counts totals", "times gaps", "starts ends")
CHOICES = {
    "period": "day week month",
    "date_order": "dmy mdy ymd",
    "decimal": ". ,",
    "holds": " ".join(OPPOSITES),
}


class Options(Namespace):
    """Each option as text, or as a list if it is repeatable; empty where it was not given."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        for name in FLAGS:
            setattr(self, name, _checked(name, given[name]))
        for pair in OPPOSITES:
            if {*pair.split()} <= {*self.holds}:
                raise DataError(f"holds cannot be both {pair.replace(' ', ' and ')}")
        rules = (rule.partition("=") for rule in self.column)
        self.fields = {field.strip().lower(): name.strip() for field, _, name in rules}
        if self.fields.keys() - WORDS["fields"]:
            raise DataError(f'column takes "FIELD=COLUMN", of {", ".join(WORDS["fields"])}')


def _checked(name: str, value: Any) -> Any:
    if "const" in FLAGS[name]:
        return value
    if name == "separator":
        mark = WORDS["separators"].get(str(value).lower().removesuffix("s"), str(value or ""))
        if not re.fullmatch(r'[^\w"\r\n]?|_', mark):
            raise DataError(f'separator takes one mark, "tab" or "space", not {quote(mark)}')
        return mark
    if isinstance(value, Mapping):
        value = [f"{field}={heading}" for field, heading in value.items()]
    if isinstance(value, str) or not isinstance(value, Iterable):
        value = [value]
    texts = (str(one).strip() for one in value if one is not None)
    words = [*dict.fromkeys(filter(None, texts))]
    if choices := CHOICES.get(name):
        words = re.findall(r"\w+" if name == "holds" else r"\S+", " ".join(words).lower())
        if {*words} - {*choices.split()}:
            raise DataError(f"{name} takes one of {', '.join(map(quote, choices.split()))}")
    if "action" in FLAGS[name]:
        return words
    if len(words) > 1:
        raise DataError(f"{name} takes one value, not {len(words)}")
    return "".join(words)


def add_reading_options(parser: ArgumentParser, what: str) -> None:
    """Declare a flag for each option of `srgm.read`."""
    group = parser.add_argument_group(f"reading {what} (an ordinary file needs none of these)")
    for name, declared in FLAGS.items():
        group.add_argument(f"--{name}".replace("_", "-"), **declared)


def reading_options(args: Namespace) -> dict[str, Any]:
    """The options of `srgm.read` that were given."""
    return {name: value for name in FLAGS if (value := getattr(args, name)) is not None}
