"""From a file, a named instance or a list of rankings to one profile in its setting."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from mechanisms.base import Mechanism
from small_cases.errors import InputError, brief
from small_cases.instances import Instance
from small_cases.rankings import Ranking, as_permutation
from small_cases.settings import Setting
from verifier import scopes

ProfileLike: TypeAlias = str | os.PathLike[str] | Instance | Iterable[Iterable[int]]


@dataclass(frozen=True)
class LoadedProfile:
    setting: Setting
    rankings: Sequence[Ranking]
    names: tuple[str, ...] | None


def load_profile(
    profile: ProfileLike, setting: str | Setting | None, mechanism: Mechanism | None
) -> LoadedProfile:
    if isinstance(profile, Instance):
        setting, profile = setting or profile.setting, profile.profile
    rankings, names = _read(profile)
    if not isinstance(setting, Setting):
        setting = scopes.setting_type(mechanism, setting)(len(rankings), len(rankings[0]))
    _require_fit(rankings, setting)
    return LoadedProfile(setting, rankings, names)


def _read(profile: object) -> tuple[Sequence[Ranking], tuple[str, ...] | None]:
    if isinstance(profile, str | os.PathLike):
        from verifier.files.preflib import read_preflib

        return read_preflib(Path(profile))
    rows = list(profile) if isinstance(profile, Iterable) else []
    if not rows or not all(isinstance(row, Iterable) for row in rows):
        raise InputError(f"a profile is a list with a ranking for each agent, not {brief(profile)}")
    listed = enumerate(map(list, rows))
    return tuple(as_permutation(row, len(row), f"agent {j}'s ranking") for j, row in listed), None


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
