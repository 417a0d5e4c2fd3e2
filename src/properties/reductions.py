"""Symmetries that let a search skip profiles, and a spot check of those that are only declared."""

import random
from collections.abc import Iterator

from properties.base import Case
from properties.symmetry import ANONYMOUS, NEUTRAL, Renaming
from small_cases.rankings import Profile

TOPS_ONLY = "tops-only"
SPOT_CHECKS = 400


def contradiction(name: str, case: Case) -> tuple[Profile, Profile] | None:
    """Two profiles, among seeded ones, whose results show that the symmetry is false."""
    generator = random.Random(name)
    for profile in _samples(case, generator):
        if name == TOPS_ONLY:
            alike = (
                [each for each in own if each[0] == held[0]]
                for held, own in zip(profile, case.space.reports, strict=True)
            )
            other = tuple(map(generator.choice, alike))
            if case.lottery(other).shares != case.lottery(profile).shares:
                return profile, other
        else:
            symmetry = ANONYMOUS if name == ANONYMOUS.name else NEUTRAL
            degree = symmetry.degree(case.setting)
            renaming = Renaming(profile, tuple(generator.sample(range(degree), degree)))
            if symmetry.is_violation(case, renaming):
                return profile, symmetry.rename_profile(profile, renaming.permutation)
    return None


def _samples(case: Case, generator: random.Random) -> Iterator[Profile]:
    """Every other one has equal blocs of agents, since broken symmetry hides in ties."""
    reports = case.space.reports
    for number in range(SPOT_CHECKS):
        profile = tuple(map(generator.choice, reports))
        blocs = generator.randint(1, min(len(profile), case.setting.m))
        has_blocs = number % 2 and case.space.same_reports
        yield tuple(profile[j % blocs] for j in range(len(profile))) if has_blocs else profile
