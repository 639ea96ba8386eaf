"""Exact numbers: how they are read, how large they may be, and how they become integers."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from fairdraw_common.errors import BadInput

Exact = int | Fraction

UNIT = Fraction(1, 10**12)
"""A costly game's values are rounded to the nearest multiple of this, ties to even."""

# Without limits, a few bytes such as 1e999999999 would cost hours and gigabytes.
MAX_DIGITS = 40
MAX_DECIMALS = 60
_TOO_LARGE = 10**MAX_DIGITS
_FINEST = 10**MAX_DECIMALS
_LONGEST = 200
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+) ?/ ?(0*[1-9]\d*)", re.ASCII)


def parse_number(text: str) -> Exact:
    """A number spelled as 12, -1.5, 2e3 or 3/2."""
    if len(text) > _LONGEST:
        raise BadInput(f"{text[:20]!r}… is too long for a number")
    ratio = _RATIO.fullmatch(text)
    number = Fraction(int(ratio[1]), int(ratio[2])) if ratio else parse_decimal(text)
    if number is None:
        raise BadInput(f"{text!r} is not a finite number" if text else "the number is blank")
    if abs(number.numerator) >= _TOO_LARGE * number.denominator:
        raise BadInput(f"{text!r} is too large: the limit is 1e{MAX_DIGITS}")
    if number.denominator > _FINEST:
        raise BadInput(f"{text!r} has more than {MAX_DECIMALS} decimal places")
    return number


def parse_decimal(text: str) -> Exact | None:
    """A decimal number exactly as written, so that 0.1 is a tenth. None if it is not one."""
    if len(text) > 1000 or not (match := _DECIMAL.fullmatch(text)):
        return None
    sign, whole, decimals, exponent = match.groups("")
    digits, shift = int(sign + whole + decimals), int(exponent or 0) - len(decimals)
    return digits * int(10**shift) if shift >= 0 else Fraction(digits, 10**-shift)


def scale(numbers: Sequence[Exact], times: Exact = 1) -> tuple[Fraction, list[int]]:
    """The largest unit of which each number × `times` is a whole multiple, and those multiples."""
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        _check_denominator(common)
    if common == 1:
        counts = [number.numerator for number in numbers]
    else:
        counts = [number.numerator * (common // number.denominator) for number in numbers]
    divisor = math.gcd(*counts)
    if not divisor:
        return Fraction(1), counts
    unit = Fraction(divisor, common) * times
    if divisor > 1:
        counts = [count // divisor for count in counts]
    _check_denominator(unit.denominator)
    if max(map(abs, counts)) * unit >= _TOO_LARGE:
        raise BadInput(f"a number is too large: the limit is 1e{MAX_DIGITS}")
    return unit, counts


def integer_type(largest: int) -> np.dtype[Any]:
    """An array type that holds every integer up to this size, and the difference of any two."""
    return np.dtype(np.int64 if largest < 2**62 else object)


def _check_denominator(denominator: int) -> None:
    if denominator > _FINEST:
        raise BadInput(f"the numbers have no common denominator up to 1e{MAX_DECIMALS}")
