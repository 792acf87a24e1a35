"""Rounding to printed digits. A printed number is kept as text, such as "0.138" or "1.2e-5"."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

_EXACT = Context(prec=800)  # room for any double, to any place that can be printed


def decimals(printed: str) -> int:
    """The place of the last printed digit: 3 for "0.138", 6 for "1.2e-5" and -4 for "1.2e5"."""
    return -int(Decimal(printed or 0).as_tuple().exponent)


def half_up(value: float, places: int) -> str:
    """A value rounded as in school, halves away from zero. Empty if it is not defined."""
    if not math.isfinite(value):
        return ""
    step = Decimal(f"1e{-places}")
    return f"{Decimal(repr(float(value))).quantize(step, ROUND_HALF_UP, _EXACT):zf}"


def gives(value: float, printed: str) -> bool:
    """Whether a value rounds to exactly the printed digits. One that is not defined gives ""."""
    digits = half_up(value, decimals(printed))
    return Decimal(digits) == Decimal(printed) if digits and printed else digits == printed


def determined(value: float) -> float:
    """A value to 10 significant digits, on which all processors agree."""
    return float(f"{value:.10g}")
