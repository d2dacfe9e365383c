"""The errors that exactstats raises."""

from collections.abc import Collection
from difflib import get_close_matches


class ExactStatsError(Exception):
    """Base class of every error that exactstats raises on purpose."""


class InputError(ExactStatsError, ValueError):
    """The data or an option cannot be used. The message names the value and the way out."""


class TooLargeError(ExactStatsError):
    """The work asked for passes a limit. The message says what would work."""


def one_of(what: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`, and otherwise suggest the nearest of them."""
    if isinstance(value, str) and value in choices:
        return value
    nearest = get_close_matches(str(value).lower(), list(choices), n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? The choices are" if nearest else "the choices are"
    raise InputError(f"unknown {what} {value!r}; {hint} {', '.join(choices)}")
