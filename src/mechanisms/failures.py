"""Errors of a failing mechanism, with the profile and the user's own line."""

import sysconfig
import traceback
from collections.abc import Sequence
from pathlib import Path

from small_cases.errors import OutOfReach, Stopped, VerifierError, brief
from small_cases.rankings import Ranking

_PACKAGES = ("small_cases", "mechanisms", "properties", "verifier")
_OURS = tuple(Path(__file__).parent.with_name(name) for name in _PACKAGES)
_LIBRARIES = tuple(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib"))


class MechanismError(VerifierError):
    """A mechanism failed or gave an invalid answer. `profile` says where, if that is known."""

    profile: Sequence[Ranking] | None = None

    @classmethod
    def at(cls, message: str, profile: Sequence[Ranking] | None) -> "MechanismError":
        error = cls(message if profile is None else f"{message}\n  at profile {brief(profile)}")
        error.profile = profile
        return error


# What may pass through a mechanism's code without being its fault, or is already explained.
PASSED_ON = (KeyboardInterrupt, MechanismError, OutOfReach, Stopped)


def failure(name: str, error: BaseException, profile: Sequence[Ranking] | None) -> MechanismError:
    """The error to report when the code called `name` raised or tried to exit."""
    if isinstance(error, SystemExit):
        message = f"{name} called exit({brief(error.code)}) instead of returning"
    else:
        message = f"{name} raised {type(error).__name__}: {error}"
    return MechanismError.at(
        message + users_line(traceback.extract_tb(error.__traceback__)), profile
    )


def is_library(filename: str) -> bool:
    """Whether the file is ours, Python's or an installed package's, and so not the user's."""
    return filename.startswith("<frozen") or any(
        map(Path(filename).is_relative_to, (*_OURS, *_LIBRARIES))
    )


def users_line(frames: Sequence[traceback.FrameSummary]) -> str:
    """The innermost line that the user wrote, as indented lines that follow a message."""

    def within(frame: traceback.FrameSummary, folders: Sequence[Path]) -> bool:
        return any(Path(frame.filename).is_relative_to(folder) for folder in folders)

    outside = [f for f in frames if not within(f, _OURS) and not f.filename.startswith("<frozen")]
    own = [frame for frame in outside if not within(frame, _LIBRARIES)] or outside
    if not own:
        return ""
    frame = own[-1]
    place = f"\n  {frame.filename}, line {frame.lineno}, in {frame.name}"
    return f"{place}\n    {frame.line}" if frame.line else place


def unrepeatable(name: str, profile: Sequence[Ranking]) -> MechanismError:
    """The error for a mechanism that answered one profile in two ways."""
    return MechanismError.at(
        f"{name} gave different answers for the same profile, so it samples at random or keeps "
        "state. Return the whole lottery instead, as a dict from outcomes to exact probabilities",
        profile,
    )
