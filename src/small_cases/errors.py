"""The errors that every package raises, and the wording that they share."""

import difflib
import reprlib
from collections.abc import Iterable
from decimal import Decimal


class VerifierError(Exception):
    """Something went wrong, so there is no verdict. The command line exits with status 2."""


class InputError(VerifierError, ValueError):
    """An argument or a file cannot be used as it is."""


class OutOfReach(InputError):
    """The question is well formed but too large to answer."""


class Stopped(Exception):
    """The work ended early, so its verdict is unknown. The text says why."""


class InvalidAnswer(VerifierError):
    """What a mechanism returned is no outcome or lottery. The text follows the word "returned"."""


class Infeasible(InvalidAnswer):
    """The answer has the right form, but overuses an item or has probabilities that cannot be."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, with the nearest one as a suggestion."""
    choices = list(known)
    containing = [each for each in choices if len(name) > 3 and name.lower() in each]
    if 1 < len(containing) <= 4:
        return InputError(
            f"unknown {what} {brief(name)}. Did you mean one of {', '.join(containing)}?"
        )
    close = difflib.get_close_matches(name.lower().replace("_", "-"), choices, n=1)
    close = close or difflib.get_close_matches(name, choices, n=1)
    if close:
        return InputError(f"unknown {what} {brief(name)}. Did you mean {close[0]!r}?")
    return InputError(f"unknown {what} {brief(name)}. Choose from: {', '.join(choices) or 'none'}")


_SHORT = reprlib.Repr()
_SHORT.maxtuple = _SHORT.maxlist = _SHORT.maxset = _SHORT.maxdict = 16
_SHORT.maxstring = _SHORT.maxlong = 100
_SHORT.maxother = 400


def brief(value: object) -> str:
    """A repr that is short enough for a message."""
    if isinstance(value, Decimal):  # A file's decimal, shown as it was written.
        return str(value)[:100]
    try:
        return _SHORT.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a very large number"


def missing_extra(problem: str, extra: str) -> InputError:
    return InputError(
        f"{problem}. Install the extra '{extra}': in a clone, pip install '.[{extra}]'"
    )


def plural(count: int, noun: str) -> str:
    """
    >>> plural(1, "agent"), plural(1200, "class")
    ('1 agent', '1,200 classes')
    """
    ending = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{ending}"
