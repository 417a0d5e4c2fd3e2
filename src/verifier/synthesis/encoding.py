"""A goal as clauses, built array by array.

No clause compares two reports. As in the exhaustive scan, each prefix of a ranking has a variable
for each class that its rankings reach, so the size is linear in the profiles.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from properties import incentives
from properties.constraints import every_outcome
from properties.pareto import PARETO
from properties.sovereignty import NON_DICTATORIAL, ONTO
from properties.symmetry import ANONYMOUS, NEUTRAL, Symmetry
from verifier.exhaustive.layout import Array
from verifier.synthesis.cells import Cells
from verifier.synthesis.goals import TRUTHFUL, Goal


class Encoding:
    """`literal` is [profile, view, class] → its variable.

    With a `symmetry`, only rules that have it are described. If `guarded`, the constraints of
    profile p apply only while `guards[p]` is true.
    """

    def __init__(
        self, goal: Goal, cells: Cells, symmetry: Symmetry | None = None, guarded: bool = False
    ) -> None:
        self.goal, self.cells, self.symmetry, self.layout = goal, cells, symmetry, cells.layout
        self.profiles, orbits = cells.orbits([symmetry] if symmetry else [])
        self.literal = orbits + 1
        self.variables = int(self.literal.max())
        self.guards = self._fresh(goal.space.size) if guarded else None

    def _fresh(self, count: int) -> Array:
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1, dtype=np.int32)

    def _at(self, profiles: Array, *columns: Array) -> Array:
        """One clause for each of the profiles, from columns of literals."""
        guard = [] if self.guards is None else [-self.guards[profiles]]
        return np.stack(np.broadcast_arrays(*columns, *guard), axis=-1).reshape(
            -1, len(columns) + len(guard)
        )

    def clauses(self) -> Iterator[Array]:
        """Arrays with a clause in each row. Use this once, since it makes new variables."""
        asked = self.goal.properties
        yield from self._outcomes()
        if self.goal.limit is not None:
            yield from self._rank_bound()
        if PARETO in asked:
            yield from self._pareto()
        for agent, fibres in self._fibres():
            if TRUTHFUL in asked or incentives.PSEUDOMONOTONE in asked:
                yield from self._incentives(agent, fibres, by_prefix=TRUTHFUL not in asked)
            if incentives.NON_BOSSY in asked and self.layout.views > 1:
                yield from self._non_bossy(agent, fibres)
        for symmetry in (ANONYMOUS, NEUTRAL):
            if symmetry in asked and symmetry is not self.symmetry:
                yield from self._symmetric(symmetry)
        if ONTO in asked:
            yield from self._onto()
        if NON_DICTATORIAL in asked:
            everywhere = np.arange(self.goal.space.size)
            for agent in range(self.cells.n):
                yield np.unique(-self._gets(everywhere, agent, 0))[None]

    def _gets(self, profiles: Array, agent: int, position: int) -> Array:
        """That the agent receives the class in this position of its ranking."""
        wanted = self.layout.orders[self.cells.rankings[agent, profiles], position]
        literals: Array = self.literal[profiles, self.layout.view(agent), wanted]
        return literals

    def _is_not(self, profiles: Array, classes: Array) -> list[Array]:
        return [-self.literal[profiles, view, classes[view]] for view in range(self.layout.views)]

    def _outcomes(self) -> Iterator[Array]:
        cells = self.literal[self.profiles]
        yield (
            cells.reshape(-1, cells.shape[2])
            if self.guards is None
            else self._at(self.profiles[:, None], *np.moveaxis(cells, 2, 0))
        )
        for a, b in combinations(range(cells.shape[2]), 2):
            yield -cells[:, :, [a, b]].reshape(-1, 2)
        for j, k in combinations(range(cells.shape[1]), 2):
            yield -cells[:, [j, k], :-1].transpose(0, 2, 1).reshape(-1, 2)

    def _rank_bound(self) -> Iterator[Array]:
        n, needed = self.cells.n, self.cells.needed(self.goal)[:, self.profiles]
        if self.layout.setting.one_share:
            for outcome, histogram in enumerate(self.cells.histograms()):
                short = self.profiles[(histogram[:, self.profiles] < needed).any(axis=0)]
                yield self._at(short, -self.literal[short, 0, outcome])
            return
        hopeless = self.profiles[(needed > n).any(axis=0)]
        for sign in (1, -1):
            yield self._at(hopeless, sign * self.literal[hopeless, 0, 0])
        # At least k agents are served exactly if any n - k + 1 of them include one who is.
        for r, k in product(range(self.cells.m), range(1, n + 1)):
            here = self.profiles[(needed[r] == k) & (needed[r - 1] < k if r else True)]
            for group in combinations(range(n), n - k + 1):
                yield self._at(
                    here,
                    *(self._gets(here, j, position) for j in group for position in range(r + 1)),
                )

    def _pareto(self) -> Iterator[Array]:
        rivals = [
            self.cells.places(classes, self.profiles) for classes in self.layout.maximal_classes
        ]
        for classes in self.layout.classes(every_outcome(self.layout.setting)):
            own = self.cells.places(classes, self.profiles)
            beaten = np.any(
                [(each <= own).all(axis=0) & (each < own).any(axis=0) for each in rivals], axis=0
            )
            yield self._at(self.profiles[beaten], *self._is_not(self.profiles[beaten], classes))

    def _fibres(self) -> Iterator[tuple[int, Array]]:
        """Each agent's fibres; under a symmetry, enough of them to stand for the rest."""
        for agent in range(1 if self.symmetry is ANONYMOUS else self.cells.n):
            fibres = self.cells.fibres(agent)
            stems = np.delete(self.cells.rankings[:, fibres[0]], agent, axis=0)
            if self.symmetry is ANONYMOUS:
                fibres = fibres[:, (stems[:-1] <= stems[1:]).all(axis=0)]
            elif self.symmetry is NEUTRAL and len(stems):
                fibres = fibres[:, stems[0] == 0]
            yield agent, fibres

    def _incentives(self, agent: int, fibres: Array, by_prefix: bool) -> Iterator[Array]:
        m, reached = self.cells.m, {}
        # The last class of all is no gain, unless there is "nothing" below it.
        depth = self.literal.shape[2] - 1
        for ranking, profiles in zip(self.goal.space.reports[agent], fibres, strict=True):
            own = self.literal[profiles, self.layout.view(agent)]
            for k in range(depth):
                prefix = ranking[:k] if by_prefix else ()
                if prefix not in reached:
                    reached[prefix] = self._fresh(m * len(profiles)).reshape(m, -1)
                for c in ranking[k:] if by_prefix or k == 0 else ():
                    yield self._at(profiles, -own[:, c], reached[prefix][c])
                yield self._at(
                    profiles, -reached[prefix][ranking[k]], *(own[:, c] for c in ranking[: k + 1])
                )

    def _non_bossy(self, agent: int, fibres: Array) -> Iterator[Array]:
        classes = range(self.literal.shape[2])
        for other, c, d in product(range(self.cells.n), classes, classes[:-1]):
            if other != agent and c != d:
                # Whenever the agent receives c in this fibre, the other receives d.
                together = self._fresh(fibres.shape[1])
                own, theirs = self.literal[fibres, agent, c], self.literal[fibres, other, d]
                yield self._at(fibres, -own, -theirs, together)
                yield self._at(fibres, -own, theirs, -together)

    def _symmetric(self, symmetry: Symmetry) -> Iterator[Array]:
        for profiles, cells in self.cells.images(symmetry):
            inside = np.flatnonzero(profiles >= 0)
            guard = [] if self.guards is None else [-self.guards[profiles[inside]][:, None, None]]
            yield self._at(
                inside[:, None, None],
                -self.literal[inside],
                self.literal.ravel()[cells[inside]],
                *guard,
            )

    def _onto(self) -> Iterator[Array]:
        everywhere = np.arange(self.goal.space.size)
        for classes in self.layout.maximal_classes:
            chosen_here = self._fresh(len(everywhere))
            for differs in self._is_not(everywhere, classes):
                yield np.stack([-chosen_here, -differs], axis=-1)
            yield chosen_here[None]

    def classes_in(self, model: Sequence[int]) -> Array:
        """[profile, view] → class."""
        chosen: Array = (np.array(model)[self.literal - 1] > 0).argmax(axis=2).astype(np.uint8)
        return chosen
