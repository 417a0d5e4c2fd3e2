"""Mechanisms made of others: mixtures, and the ε-construction of Theorems 3.6 and 3.7."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from mechanisms.base import Mechanism, Rule
from small_cases.errors import InputError
from small_cases.lotteries import Lottery, blend, draw_from
from small_cases.rankings import Ranking
from small_cases.rationals import rational
from small_cases.settings import Outcome, Setting
from small_cases.tally import Tally, listed


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Mixture(Mechanism):
    """Draws one of its parts, with weights that do not depend on the profile."""

    parts: tuple[tuple[Fraction, Mechanism], ...]

    @classmethod
    def of(cls, weighted: Sequence[tuple[object, Mechanism]]) -> "Mixture":
        parts = [(rational(weight, "a mixture's weight"), part) for weight, part in weighted]
        if any(weight < 0 for weight, _ in parts):
            raise InputError("a mixture's weights cannot be negative")
        if (total := sum(weight for weight, _ in parts)) != 1:
            raise InputError(f"a mixture's weights add up to {total}, not 1")
        parts = [(weight, part) for weight, part in parts if weight]
        limits = [part.kinds for _, part in parts if part.kinds]
        kinds = tuple(k for k in (limits[0] if limits else ()) if all(k in each for each in limits))
        if limits and not kinds:
            raise InputError("a mixture's parts must be mechanisms for the same setting")
        return cls(
            name=" + ".join(f"{weight} {_enclosed(part)}" for weight, part in parts),
            kinds=kinds,
            randomized=any(part.randomized for _, part in parts) or len(parts) > 1,
            parts=tuple(parts),
        )

    def components(self, setting: Setting, most: int) -> list[tuple[Fraction, Mechanism]]:
        return [
            (weight * inner_weight, inner)
            for weight, part in self.parts
            for inner_weight, inner in part.components(setting, most)
        ]

    def symmetries(self, declared: bool) -> frozenset[str]:
        return frozenset.intersection(*(part.symmetries(declared) for _, part in self.parts))

    @property
    def leaves(self) -> list[Mechanism]:
        return [leaf for _, part in self.parts for leaf in part.leaves]

    @property
    def reads_tally(self) -> bool:
        return all(part.reads_tally for _, part in self.parts)

    def require(self, setting: Setting) -> None:
        for _, part in self.parts:
            part.require(setting)

    def lottery(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        return blend(((w, part.lottery(profile, setting)) for w, part in self.parts), setting)

    def draw(self, profile: Sequence[Ranking], setting: Setting, generator: Random) -> Outcome:
        return draw_from(((part, w) for w, part in self.parts), generator).draw(
            profile, setting, generator
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Perturbed(Mechanism):
    """Follows `base`, except that with probability ε it serves a random agent."""

    base: Mechanism
    epsilon: Fraction

    @classmethod
    def of(cls, base: Mechanism, epsilon: object) -> "Perturbed":
        chance = rational(epsilon, "epsilon")
        if not 0 < chance < 1:
            raise InputError(f"epsilon must lie strictly between 0 and 1, not {chance}")
        name = f"{_enclosed(base)} with ε = {chance}"
        return cls(name=name, kinds=base.kinds, randomized=True, base=base, epsilon=chance)

    def symmetries(self, declared: bool) -> frozenset[str]:
        """The perturbation treats agents and alternatives alike, but it reads whole rankings."""
        return self.base.symmetries(declared) & {"anonymous", "neutral"}

    @property
    def leaves(self) -> list[Mechanism]:
        return self.base.leaves

    @property
    def reads_tally(self) -> bool:
        return self.base.reads_tally

    def require(self, setting: Setting) -> None:
        self.base.require(setting)

    def lottery(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        usual = self.base.lottery(profile, setting)
        return blend(
            [(1 - self.epsilon, usual), (self.epsilon, self._noise(profile, setting))], setting
        )

    def draw(self, profile: Sequence[Ranking], setting: Setting, generator: Random) -> Outcome:
        if draw_from([(True, self.epsilon), (False, 1 - self.epsilon)], generator):
            return draw_from(self._noise(profile, setting).chances.items(), generator)
        return self.base.draw(profile, setting, generator)

    def _noise(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        if isinstance(self.base, Rule) and self.base.perturbation is not None:
            return self.base.validate(
                self.base.perturbation(listed(profile), setting), profile, setting
            )
        return perturbation(profile, setting)


def _enclosed(part: Mechanism) -> str:
    return f"({part.name})" if isinstance(part, Mixture | Perturbed) else part.name


def position_weights(k: int) -> list[Fraction]:
    """Probabilities in the ratio k : k-1 : ... : 1."""
    return [Fraction(2 * (k - r), k * (k + 1)) for r in range(k)]


def serve_agent(agent: int, ranking: Ranking, setting: Setting) -> Lottery:
    """Give the agent one of the classes that it can receive, a better one more likely."""
    classes = setting.preference(agent, ranking)
    weighted = zip(classes, position_weights(len(classes)), strict=True)
    given = {setting.serve(agent, wanted): weight for wanted, weight in weighted}
    return Lottery(setting, given or {setting.serve(agent, None): Fraction(1)})


def perturbation(profile: Sequence[Ranking], setting: Setting) -> Lottery:
    """Serve an agent drawn uniformly."""
    m = setting.m
    if setting.one_share:
        chances: dict[Outcome, Fraction] = defaultdict(Fraction)
        for outcome, row in enumerate(Tally.of(profile).positions()):
            points = sum((m - r) * voters for r, voters in enumerate(row))
            chances[outcome] = Fraction(2 * points, setting.n * m * (m + 1))
        return Lottery(setting, dict(chances))
    turns = (serve_agent(j, ranking, setting) for j, ranking in enumerate(listed(profile)))
    return blend(((Fraction(1, setting.n), turn) for turn in turns), setting)
