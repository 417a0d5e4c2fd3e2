"""From a file, a named instance or a list of rankings to one profile in its setting."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from mechanisms.base import Mechanism
from small_cases.errors import InputError, brief, plural
from small_cases.instances import Instance
from small_cases.matching import Seats
from small_cases.rankings import Ranking, as_permutation
from small_cases.settings import Setting
from small_cases.voting import Voting
from verifier import scopes
from verifier.files.preferences.reading import PreferenceFile, read_preferences

ProfileLike: TypeAlias = (
    str | os.PathLike[str] | PreferenceFile | Instance | Iterable[Iterable[int]]
)


@dataclass(frozen=True)
class LoadedProfile:
    setting: Setting
    rankings: Sequence[Ranking]
    names: tuple[str, ...] | None = None
    agents: tuple[str, ...] | None = None
    # How the file was read.
    notes: tuple[str, ...] = ()
    # How many agents' ballots had ties or gaps that were filled.
    completed: int = 0

    @property
    def assumptions(self) -> tuple[str, ...]:
        whose = plural(self.completed, "ballot")
        return (f"--complete filled in {whose}: ties by number, and the unranked last",) * bool(
            self.completed
        )


def load_profile(
    profile: ProfileLike,
    setting: str | Setting | None,
    mechanism: Mechanism | None,
    complete: bool = False,
    capacity: int | Iterable[int] | None = None,
) -> LoadedProfile:
    if isinstance(profile, Instance):
        setting, profile = setting or profile.setting, profile.profile
    loaded = _read(profile, complete)
    n, m = loaded.setting.n, loaded.setting.m
    if capacity is not None:
        if getattr(setting, "kind", setting) not in (None, "matching"):
            raise InputError(
                "--capacity is for matching, so it goes with no other setting or market"
            )
        setting = Seats.of(n, m, capacity)
    elif not isinstance(setting, Setting):
        setting = scopes.setting_type(mechanism, setting)(n, m)
    _require_fit(loaded.rankings, setting)
    return replace(loaded, setting=setting)


def _read(profile: object, complete: bool) -> LoadedProfile:
    """The profile, for now as one of voting."""
    if isinstance(profile, str | os.PathLike | PreferenceFile):
        read = read_preferences(
            profile if isinstance(profile, PreferenceFile) else PreferenceFile(profile), complete
        )
        setting = Voting(len(read.rankings), len(read.names))
        return LoadedProfile(
            setting, read.rankings, read.names, read.agents, read.notes, read.completed
        )
    if complete:
        raise InputError(
            "complete is for preference files; a list of rankings must be strict and complete"
        )
    rows = list(profile) if isinstance(profile, Iterable) else []
    if not rows or not all(isinstance(row, Iterable) for row in rows):
        raise InputError(f"a profile is a list with a ranking for each agent, not {brief(profile)}")
    listed = enumerate(map(list, rows))
    rankings = tuple(as_permutation(row, len(row), f"agent {j}'s ranking") for j, row in listed)
    return LoadedProfile(Voting(len(rankings), len(rankings[0])), rankings)


def _require_fit(rankings: Sequence[Ranking], setting: Setting) -> None:
    if len(rankings) != setting.n:
        raise InputError(f"the profile has {len(rankings)} agents, but the setting has {setting.n}")
    # A file's rankings all have one length, and there may be too many to visit.
    for agent in range(setting.n if isinstance(rankings, tuple) or not setting.same_classes else 1):
        if len(rankings[agent]) != setting.class_count(agent):
            raise InputError(
                f"agent {agent} ranks {len(rankings[agent])} alternatives, "
                f"but there are {setting.class_count(agent)}"
            )
