"""Costs under plain names, from a TOML file or a mapping, as the coefficients of Eq. 17."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from srgm import Costs, DataError
from srgm.reading.files import text_of

from .clock import Clock, Length, singular

# The key of each coefficient. Any unit of time may stand in place of the one shown.
_KEYS = {
    "C0": "setup",
    "C1": "testing_per_day",
    "C2": "fix_in_testing",
    "C3": "early_failure_loss",
    "C4": "fix_in_field",
    "Tw": "support_months",
    "x": "early_failure_days",
}


class Budget(NamedTuple):
    """The coefficients on the data's clock, and each as it was `given`, with its unit of time."""

    costs: Costs
    given: dict[str, Length]
    currency: str


def read_budget(source: Any, clock: Clock) -> Budget:
    """The costs in a TOML file, or in a mapping with the same names."""
    place = "costs"
    try:
        if not isinstance(source, Mapping):
            place = Path(source).name
            source = tomllib.loads(text_of(Path(source).expanduser()) or "")
        return _budget(dict(source["costs"] if list(source) == ["costs"] else source), clock)
    except tomllib.TOMLDecodeError as error:
        raise DataError(
            f"{place}: not valid TOML: {error}\n"
            "Write one cost to a line, without separators or signs: fix_in_field = 5000"
        ) from None
    except (ValueError, TypeError) as error:
        raise DataError(f"{place}: {error}") from None


def _budget(table: dict[str, Any], clock: Clock) -> Budget:
    currency = table.pop("currency", "")
    if not isinstance(currency, str) or len(currency) > 20:
        raise DataError(f'currency must be a short name in quotes, such as "EUR", not {currency!r}')
    given = {}
    values = {"C0": 0.0}
    for key, value in table.items():
        name, unit = _coefficient(str(key))
        if name in given:
            raise DataError(f"{key} gives the same thing as another key: keep one")
        # No real cost comes near the upper limit, which keeps their products finite.
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e18:
            raise DataError(f"{key} must be a plain number, 0 or more, not {value!r}")
        given[name] = Length(value, unit)
        size = clock.size((1, unit), key)
        values[name] = value / size if name == "C1" else value * size

    if "C3" not in given and "x" not in given:  # both or neither
        values.update(C3=0.0, x=0.0)
    if missing := [key for name, key in _KEYS.items() if name not in values]:
        raise DataError(
            f"missing {', '.join(missing)}\nA value that moves the date has no default."
        )
    # A fix is priced whole, so the time that it takes is 1.
    return Budget(Costs(**values, mu_y=1, mu_w=1), given, currency)


def _coefficient(key: str) -> tuple[str, str]:
    """The coefficient that a key gives, and the unit of time that it names, if any."""
    for name, example in _KEYS.items():
        if found := re.fullmatch(re.sub("(day|month)s?$", "(.+)", example), key):
            return name, singular("".join(found.groups()).replace("_", " "))
    raise DataError(
        f"unknown cost {key!r}\nThe names are {', '.join(_KEYS.values())} and currency."
    )
