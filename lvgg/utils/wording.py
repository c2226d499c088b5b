"""Numbers, counts, times and lists of names, as a reader sees them."""

import math
from collections.abc import Sequence


def counted(count: int, noun: str, style: str = ",") -> str:
    """A count with its noun, such as "1 edge" or "1,200 edges"."""
    return f"{count:{style}} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 8, *, quote: bool = True) -> str:
    """The first few names, cut short and with control characters made harmless."""
    short = (name if len(name) <= 60 else f"{name[:57]}..." for name in names[:most])
    shown = ", ".join(repr(name) if quote or not name.isprintable() else name for name in short)
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def duration(seconds: float) -> str:
    """A time in words, no more exact than an estimate deserves."""
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} seconds"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} minutes"
    if seconds < 48 * 3600:
        return f"{round(seconds / 3600)} hours"
    return f"{round(seconds / 86400):,} days"


def number(value: float, style: str = "g") -> str:
    """A number as a page prints it, with a true minus sign, and nothing for NaN.

    A share too small for its style, such as ".1%", is "under 0.1%" and not "0.0%".
    """
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "\N{INFINITY}"
    if style.endswith("%") and value > 0 and format(value, style) == format(0, style):
        return f"under {format(0, style).removesuffix('0%')}1%"
    return format(value, style).replace("-", "\N{MINUS SIGN}")


def percent(rate: float) -> str:
    return f"{100 * rate:g}%"
