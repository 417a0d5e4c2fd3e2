"""Settings whose outcomes are numbers: voting, and its extension to indifference classes."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from small_cases.errors import InputError, InvalidAnswer, brief
from small_cases.rankings import Ranking, as_permutation
from small_cases.rationals import as_integer, whole_number
from small_cases.settings import Outcome, Setting
from small_cases.tally import Tally


def _numbered_outcome(value: object, count: int) -> int:
    number = as_integer(value)
    if number is not None:
        if 0 <= number < count:
            return number
        raise InvalidAnswer(f"outcome {brief(number)}, which is out of range (0..{count - 1})")
    if isinstance(value, float):
        raise InvalidAnswer(f"the float {value!r}. An outcome is an int")
    if isinstance(value, Collection) and not isinstance(value, str | bytes):
        raise InvalidAnswer(
            f"{brief(value)}, which looks like a set of tied winners. Choose --ties lowest or "
            "--ties lottery, or return "
            "one int, or return a dict from outcomes to exact probabilities. If this is a "
            "matching, choose that setting (--setting matching)"
        )
    raise InvalidAnswer(f"{brief(value)}. An outcome is an int in 0..{count - 1}")


@dataclass(frozen=True)
class Voting(Setting):
    """n voters rank m outcomes strictly."""

    kind = "voting"
    class_noun = "outcome"
    one_share = True
    n: int
    m: int

    def __post_init__(self) -> None:
        whole_number(self.n, "n", least=1)
        whole_number(self.m, "m", least=1)

    def class_of(self, agent: int, outcome: Outcome) -> int:
        assert isinstance(outcome, int)
        return outcome

    def serve(self, agent: int, wanted: int | None) -> int:
        assert wanted is not None
        return wanted

    def maximal_outcomes(self) -> Iterator[int]:
        return iter(range(self.m))

    def outcome(self, value: object) -> int:
        return _numbered_outcome(value, self.m)

    def histogram(self, outcome: Outcome, profile: Sequence[Ranking]) -> tuple[int, ...]:
        return tuple(accumulate(Tally.of(profile).positions()[self.class_of(0, outcome)]))

    def maxrank(self, profile: Sequence[Ranking]) -> tuple[int, ...]:
        histograms = map(accumulate, Tally.of(profile).positions())
        return tuple(max(column) for column in zip(*histograms, strict=True))


@dataclass(frozen=True, init=False)
class IndifferenceClasses(Setting):
    """Outcomes 0..k-1, which each agent partitions into public classes and ranks by class (§3.3).

    >>> setting = IndifferenceClasses([[[0, 1], [2]], [[0], [1], [2]]])
    >>> setting.n, setting.m, setting.class_of(0, 1)
    (2, 3, 0)
    """

    kind = "indifference"
    class_noun = "class"
    same_classes = False
    classes: tuple[tuple[tuple[int, ...], ...], ...]

    def __init__(self, classes: Iterable[Iterable[Iterable[int]]]) -> None:
        try:
            partitions = tuple(tuple(tuple(sorted(part)) for part in each) for each in classes)
        except TypeError:
            raise InputError("give each agent a list of classes, each a list of outcomes") from None
        if not partitions or not all(each and all(each) for each in partitions):
            raise InputError("there must be agents, each with classes, and no class may be empty")
        count = sum(map(len, partitions[0]))
        for agent, partition in enumerate(partitions):
            members = [outcome for part in partition for outcome in part]
            as_permutation(members, count, f"agent {agent}'s classes together")
        object.__setattr__(self, "classes", partitions)
        object.__setattr__(self, "n", len(partitions))
        object.__setattr__(self, "m", max(map(len, partitions)))

    @property
    def outcome_count(self) -> int:
        return sum(map(len, self.classes[0]))

    def class_count(self, agent: int) -> int:
        return len(self.classes[agent])

    def class_of(self, agent: int, outcome: Outcome) -> int:
        return next(c for c, part in enumerate(self.classes[agent]) if outcome in part)

    def serve(self, agent: int, wanted: int | None) -> int:
        assert wanted is not None
        return self.classes[agent][wanted][0]

    def maximal_outcomes(self) -> Iterator[int]:
        return iter(range(self.outcome_count))

    def outcome(self, value: object) -> int:
        return _numbered_outcome(value, self.outcome_count)
