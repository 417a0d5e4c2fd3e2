"""The unknowns of a mechanism: a *cell* for each profile, view and class."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from properties.rank_factor import ratio
from properties.symmetry import Symmetry
from small_cases.domains import ProfileSpace
from verifier.exhaustive.layout import Array, Layout
from verifier.exhaustive.renamings import renaming_tables
from verifier.synthesis.goals import Goal


class Cells:
    """Cell (p, v, c): view v receives class c at profile p. In a market, class m is nothing."""

    def __init__(self, space: ProfileSpace) -> None:
        self.space, self.layout = space, Layout(space)
        self.n, self.m = space.setting.n, space.setting.m
        self.shape = (space.size, self.layout.views, self.m + (not space.setting.one_share))
        digits = np.arange(space.size)
        # [agent, profile] → ranking
        self.rankings = np.empty((self.n, space.size), np.int32)
        for agent in reversed(range(self.n)):
            digits, own = np.divmod(digits, space.shape[agent])
            self.rankings[agent] = self.layout.reports[agent][own]

    def fibres(self, agent: int) -> Array:
        """[report, fibre] → profile."""
        inner = int(np.prod(self.space.shape[agent + 1 :], dtype=np.int64))
        numbers = np.arange(self.space.size).reshape(-1, self.space.shape[agent], inner)
        return numbers.transpose(1, 0, 2).reshape(self.space.shape[agent], -1)

    def places(self, classes: Array, profiles: Array | slice = slice(None)) -> Array:
        """[agent, profile] → the position of the agent's class in one outcome."""
        return self.layout.positions[self.rankings[:, profiles], classes[:, None]]

    def histograms(self) -> Iterator[Array]:
        """For each maximal outcome, [rank, profile] → rank_r."""
        for classes in self.layout.maximal_classes:
            places = self.places(classes)
            yield np.array([(places <= r).sum(axis=0, dtype=np.int16) for r in range(self.m)])

    @cached_property
    def maxrank(self) -> Array:
        """[rank, profile] → maxrank_r."""
        most = np.zeros((self.m, self.space.size), np.int16)
        for histogram in self.histograms():
            np.maximum(most, histogram, out=most)
        return most

    def needed(self, goal: Goal) -> Array:
        """[rank, profile] → the least rank_r that keeps within the goal's bound."""
        counts = range(self.n + 1)
        least = [
            next((s for s in counts if goal.admits(ratio(most, s))), self.n + 1)
            for most in counts[1:]
        ]
        return np.array([0, *least], np.int16)[self.maxrank]

    def images(self, symmetry: Symmetry) -> Iterator[tuple[Array, Array]]:
        """For each renaming, the images of profiles (negative outside the domain) and cells."""
        for permutation, terms in renaming_tables(symmetry, self.layout):
            profiles = np.sum([terms[j][0][self.rankings[j]] for j in range(self.n)], axis=0)
            views, classes = np.arange(self.shape[1]), np.arange(self.shape[2])
            if symmetry.name == "neutral":
                classes[: self.m] = permutation
            elif len(views) > 1:
                views[:] = permutation
            yield (
                profiles,
                (profiles[:, None, None] * len(views) + views[:, None]) * len(classes) + classes,
            )

    def orbits(self, symmetries: Iterable[Symmetry]) -> tuple[Array, Array]:
        """The first profile of each orbit, and [profile, view, class] → its orbit, from 0."""
        images = [pair for symmetry in symmetries for pair in self.images(symmetry)]
        firsts = _least_in_orbit([profiles for profiles, _ in images], self.space.size)
        cells = _least_in_orbit([cells.ravel() for _, cells in images], int(np.prod(self.shape)))
        numbers = np.cumsum(cells == np.arange(len(cells)), dtype=np.int32) - 1
        return np.flatnonzero(firsts == np.arange(len(firsts))), numbers[cells].reshape(self.shape)


def _least_in_orbit(generators: list[Array], size: int) -> Array:
    least = np.arange(size, dtype=np.int32)
    while True:
        before = least
        for image in generators:
            least = np.minimum(least, least[image])
        if np.array_equal(least, before):
            return least
