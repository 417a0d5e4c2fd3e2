"""What a mechanism is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import islice
from random import Random
from typing import Any, Literal

from mechanisms.failures import PASSED_ON, MechanismError, failure
from small_cases.errors import InputError, InvalidAnswer
from small_cases.lotteries import Lottery, draw_from, read_answer
from small_cases.rankings import Profile, Ranking, as_permutation
from small_cases.settings import Outcome, Setting
from small_cases.tally import Tally, listed


class UndefinedSize(InputError):
    """The mechanism is not defined for this number of agents or alternatives."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Mechanism(ABC):
    """A map from profiles to outcomes or lotteries."""

    name: str
    summary: str = ""
    # The "file.py:name" that it was loaded as, where that is not its name.
    origin: str = ""
    # The kinds of setting that it is defined in, the default first. Empty means any.
    kinds: tuple[str, ...] = ()
    # True if it is meant to return lotteries. A user's function shows that by returning one.
    randomized: bool = False
    # True if `name` alone rebuilds it from the catalogue, with no outside code.
    built_in: bool = False
    # False if its definition fixes only the marginals, and the lottery is one of many.
    has_unique_lottery: bool = True
    # What every verdict on it rests on, and the options of `adapt` that gave rise to that.
    assumptions: tuple[str, ...] = ()
    adaptation: Mapping[str, object] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<mechanism {self.name}>"

    def require(self, setting: Setting) -> None:
        """Raise InputError unless the mechanism is defined in `setting`."""
        if self.kinds and setting.kind not in self.kinds:
            raise InputError(
                f"{self.name} is a mechanism for {' or '.join(self.kinds)}, not {setting.kind}"
            )

    @abstractmethod
    def lottery(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        """The validated answer at one profile. Raises MechanismError."""

    def lotteries(self, profiles: Sequence[Profile], setting: Setting) -> list[Lottery]:
        return [self.lottery(profile, setting) for profile in profiles]

    def draw(self, profile: Sequence[Ranking], setting: Setting, generator: Random) -> Outcome:
        """One outcome, with exactly its probability."""
        return draw_from(self.lottery(profile, setting).chances.items(), generator)

    def components(self, setting: Setting, most: int) -> list[tuple[Fraction, "Mechanism"]]:
        """The mechanisms that it is a fixed mixture of, if there are at most `most`; or itself."""
        return [(Fraction(1), self)]

    def symmetries(self, declared: bool) -> frozenset[str]:
        """Those that it has by construction; and if `declared`, also by its author's word."""
        return frozenset()

    @property
    def leaves(self) -> list["Mechanism"]:
        """The mechanisms that it is built from, or itself."""
        return [self]

    @property
    def reads_tally(self) -> bool:
        """Whether it cannot see who holds which ranking, and so is anonymous by construction."""
        return False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Rule(Mechanism):
    """A mechanism given by one Python function, built in or a user's."""

    function: Callable[..., object]
    # What the function is called with. "electorate" is a profile that may be stored in runs.
    takes: Literal["profile", "profile and setting", "electorate", "tally"] = "profile"
    options: Mapping[str, Any] = field(default_factory=dict)
    # Says why the rule is undefined in a setting, or returns None.
    size_fault: Callable[[Setting], str | None] | None = None
    # "anonymous", "neutral" and "tops-only", where it is so by construction; "owners" if
    # renaming agents together with the items that they own only renames the result.
    symmetric: frozenset[str] = frozenset()
    # The symmetries that its author claims.
    declared: frozenset[str] = frozenset()
    # Applied to each answer before it is validated.
    convert: Callable[[object], object] | None = None
    # Whether it returns all tied winners, and nobody has yet chosen how to break the tie.
    needs_ties: bool = False
    # For a rule that is a uniform mixture: the rules that it mixes.
    mixes: Callable[[Setting], Iterable[Mechanism]] | None = None
    # One of those at random, where there may be too many to list.
    picks: Callable[[Setting, Random], Mechanism] | None = None
    # What the ε-construction does with probability ε, where a theorem gives the rule its own.
    perturbation: Callable[[Any, Any], object] | None = None

    def components(self, setting: Setting, most: int) -> list[tuple[Fraction, Mechanism]]:
        parts = list(islice(self.mixes(setting), most + 1)) if self.mixes else []
        if not 0 < len(parts) <= most:
            return super().components(setting, most)
        return [(Fraction(1, len(parts)), part) for part in parts]

    @property
    def reads_tally(self) -> bool:
        return self.takes == "tally"

    def require(self, setting: Setting) -> None:
        super().require(setting)
        if self.needs_ties:
            raise InputError(
                f"{self.name} returns all tied winners. Choose --ties lowest or --ties lottery (in "
                "Python, verifier.adapt)"
            )
        if self.size_fault and (fault := self.size_fault(setting)):
            raise UndefinedSize(f"{self.name} {fault}; here n = {setting.n} and m = {setting.m}")
        for option, size in (("ties", setting.m), ("priority", setting.n), ("owners", setting.n)):
            if option in self.options:
                as_permutation(self.options[option], size, f"{self.name}'s {option}")
        if self.options.get("agent", 0) not in range(setting.n):
            raise InputError(f"{self.name}'s agent must be one of 0..{setting.n - 1}")

    def bind(self, setting: Setting) -> Callable[[Any], object]:
        """The bare function of a profile, with nothing validated, for hot loops."""
        function = partial(self.function, **self.options) if self.options else self.function
        if self.takes == "tally":
            return lambda profile: function(Tally.of(profile))
        if self.takes == "profile and setting":
            return lambda profile: function(profile, setting)
        return function

    def answer(self, profile: Sequence[Ranking], setting: Setting) -> object:
        """What the function returns, unvalidated."""
        given = profile if self.takes in ("tally", "electorate") else listed(profile)
        try:
            return self.bind(setting)(given)
        except PASSED_ON:
            raise
        except BaseException as error:
            raise failure(self.name, error, profile) from error

    def answers(self, profiles: Sequence[Profile], setting: Setting) -> Iterator[object]:
        return (self.answer(profile, setting) for profile in profiles)

    def lottery(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        return self.validate(self.answer(profile, setting), profile, setting)

    def lotteries(self, profiles: Sequence[Profile], setting: Setting) -> list[Lottery]:
        pairs = zip(self.answers(profiles, setting), profiles, strict=True)
        return [self.validate(answer, profile, setting) for answer, profile in pairs]

    def draw(self, profile: Sequence[Ranking], setting: Setting, generator: Random) -> Outcome:
        if self.picks is None:
            return super().draw(profile, setting, generator)
        return self.picks(setting, generator).draw(profile, setting, generator)

    def symmetries(self, declared: bool) -> frozenset[str]:
        by_tally = ["anonymous"] * self.reads_tally
        return self.symmetric.union(by_tally, self.declared if declared else ())

    def converted(self, answer: object) -> object:
        return answer if self.convert is None else self.convert(answer)

    def validate(self, answer: object, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        """The lottery that the function's answer at `profile` stands for."""
        try:
            return read_answer(self.converted(answer), setting)
        except InvalidAnswer as fault:
            raise self.invalid(fault, profile) from None

    def invalid(self, fault: InvalidAnswer, profile: Sequence[Ranking]) -> MechanismError:
        return MechanismError.at(f"{self.name} returned {fault}", profile)
