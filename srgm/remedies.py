"""Sentences that offer options, which Python and the command line spell differently."""

import shlex
from typing import Any, NamedTuple

from .text import Note, printable

_SWITCH = "True"


class Option(NamedTuple):
    """An option of `srgm.read` that is offered, with the value to give it if there is just one."""

    name: str
    value: str | None

    def spelt(self, in_python: bool) -> str:
        """As the command line spells it, after the spelling in Python if that is wanted."""
        flag = "--" + self.name.replace("_", "-")
        value = printable(self.value or "")
        if self.value not in (None, _SWITCH):
            flag += f" {shlex.quote(value)}"
            value = f'"{value}"'
        return f"{self.name}={value} ({flag})" if in_python else flag


class Advice(Note):
    """A note that may offer options. It keeps them in `options`, and in words in `for_command`.

    Each of the `offers` is an option's name, with a mapping from the values offered to what each
    would do; or with only what it would do, if the user must choose the value.

    Examples
    --------
    >>> from srgm.remedies import Advice
    >>> Advice("It never falls.", holds={"totals": "for 9", "counts": "for 25"}).for_command
    'It never falls. Give --holds totals for 9, or --holds counts for 25.'
    """

    options: tuple[Option, ...]
    for_command: str

    def __new__(cls, sentence: str, kind: str = "", **offers: Any) -> "Advice":
        purposes = {
            Option(name, value and str(value)): purpose
            for name, values in offers.items()
            for value, purpose in ({None: values} if isinstance(values, str) else values).items()
        }

        def spelt(in_python: bool) -> str:
            ways = (f"{one.spelt(in_python)} {why}".strip() for one, why in purposes.items())
            return f"{sentence.rstrip('.')}. Give {', or '.join(ways)}." if purposes else sentence

        advice: Any = super().__new__(cls, spelt(in_python=True), kind)
        advice.options = tuple(purposes)
        advice.for_command = spelt(in_python=False)
        return advice


def for_command(said: object) -> str:
    """A note or an error, with each option that it offers spelt only as the command line does."""
    return getattr(said, "for_command", str(said))
