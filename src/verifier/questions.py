"""What is asked at one size, and what an engine hands back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mechanisms.base import Mechanism
from properties.base import Property
from small_cases.domains import ProfileSpace
from small_cases.errors import InputError, brief, plural
from small_cases.rankings import Profile
from small_cases.rationals import Extended
from small_cases.settings import Setting
from verifier.bounds import Limit


@dataclass(frozen=True)
class Question:
    mechanism: Mechanism
    space: ProfileSpace
    properties: tuple[Property[Any], ...]
    # Whether the user named the properties. Defaults that do not apply are dropped in silence.
    named: bool = True
    limit: Limit | None = None
    count: bool = False
    symmetry: bool = True
    workers: int = 1
    # Whether it is asked for every number of agents. Then the n of `space` means nothing.
    every_n: bool = False
    emit_smt: Path | None = None
    # The symmetries that the user vouches for, beside any that the mechanism's author does.
    assumed: frozenset[str] = frozenset()
    # Whether its shards go to a checkpoint or a cluster, where far longer runs make sense.
    is_long: bool = False

    @property
    def symmetries(self) -> frozenset[str]:
        return self.mechanism.symmetries(declared=True) | self.assumed

    @property
    def declared(self) -> frozenset[str]:
        """Those of them that are not true by construction."""
        return self.symmetries - self.mechanism.symmetries(declared=False)

    @property
    def setting(self) -> Setting:
        return self.space.setting

    @property
    def assumptions(self) -> tuple[str, ...]:
        return assumptions_of(self.mechanism, self.setting)

    @cached_property
    def label(self) -> str:
        return f"{self.mechanism.name}, {describe_size(self.setting, self.every_n)}"

    def for_lotteries(self, example: Profile | None) -> "Question":
        """The question that remains, given that the mechanism returns a lottery at `example`."""
        kept = tuple(each for each in self.properties if not each.needs_scf)
        if self.named and kept != self.properties:
            name = next(each.name for each in self.properties if each.needs_scf)
            where = "" if example is None else f" at profile {brief(example)}"
            raise InputError(
                f"{name} is defined only for deterministic mechanisms, and {self.mechanism.name} "
                f"returns a lottery{where}. For lotteries, ask for lex-truthful"
            )
        return replace(self, properties=kept)


def assumptions_of(mechanism: Mechanism, setting: Setting) -> tuple[str, ...]:
    """What every statement about this mechanism in this setting rests on."""
    own = (each for leaf in mechanism.leaves for each in leaf.assumptions)
    return tuple(dict.fromkeys([*setting.assumptions, *own]))


def describe_size(setting: Setting, every_n: bool = False) -> str:
    agents = "any number of agents" if every_n else plural(setting.n, "agent")
    return f"{agents}, {plural(setting.m, setting.class_noun)}"


@dataclass(frozen=True)
class Finding:
    """What a search of some profiles found for one property. It is a lead, not yet a verdict."""

    # The first profile with a violation, or the first with the largest value of a measure.
    profile: Profile | None = None
    agent: int = 0
    value: Extended | None = None
    violating: int = 0
    # For a global axiom: the numbers of the candidates that turned out not to be witnesses.
    cleared: frozenset[int] = frozenset()

    def _order(self) -> tuple[Any, ...]:
        """Every engine prefers the lowest agent, then the others' reports, then its own."""
        if self.profile is None:
            return (True,)
        others = self.profile[: self.agent] + self.profile[self.agent + 1 :]
        return False, -(self.value or 0), self.agent, others, self.profile[self.agent]

    def __or__(self, other: "Finding") -> "Finding":
        return replace(
            min(self, other, key=Finding._order),
            violating=self.violating + other.violating,
            cleared=self.cleared | other.cleared,
        )


@dataclass
class Search:
    """An engine's work on one question. It fills this in as it goes, so a time-out loses little."""

    engine: str
    method: str = ""
    findings: dict[str, Finding] = field(default_factory=dict)
    # The properties whose search covered everything that was asked, counts included.
    complete: set[str] = field(default_factory=set)
    evaluated: int = 0
    saw_lottery: bool = False
    saw_marginals: bool = False
    stopped: str | None = None
    # The declared symmetries that it used.
    relies_on: frozenset[str] = frozenset()

    def add(self, findings: dict[str, Finding]) -> None:
        for name, finding in findings.items():
            self.findings[name] = self.findings.get(name, Finding()) | finding
