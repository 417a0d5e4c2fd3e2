"""What a property is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from small_cases.domains import ProfileSpace
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile
from small_cases.rationals import Extended
from small_cases.settings import Setting

Witness = TypeVar("Witness")


@dataclass(frozen=True)
class Case:
    """One mechanism, as a function from the profiles of one space to lotteries."""

    space: ProfileSpace
    lottery: Callable[[Profile], Lottery]

    @property
    def setting(self) -> Setting:
        return self.space.setting


@dataclass(frozen=True)
class Property(ABC, Generic[Witness]):
    """Something to ask of a mechanism."""

    witness_type: ClassVar[type]
    name: str
    summary: str
    # Defined for social choice functions only, and not for lotteries.
    needs_scf: bool = False
    # Looks at the outcomes in a lottery, where the others see only what each agent receives.
    needs_outcomes: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Engines compare properties by identity, so one that travels arrives as itself."""
        from properties.catalogue import property_named

        return property_named, (self.name,)

    def misfit(self, setting: Setting) -> str | None:
        """Why the property has no meaning in this setting, or None if it has one."""
        return None


class Axiom(Property[Witness]):
    """A property that holds unless some witness violates it."""

    @abstractmethod
    def is_violation(self, case: Case, witness: Witness) -> bool:
        """The definition itself."""


class LocalAxiom(Axiom[Witness]):
    """An axiom that fails at particular profiles."""

    @abstractmethod
    def candidates(self, case: Case, profile: Profile) -> Iterator[Witness]:
        """Everything that could violate the axiom at this profile."""

    def violations(self, case: Case, profile: Profile) -> Iterator[Witness]:
        return (each for each in self.candidates(case, profile) if self.is_violation(case, each))

    def simplest_violation(self, case: Case, profile: Profile) -> Witness | None:
        """The violation at this profile that a report should show."""
        return next(self.violations(case, profile), None)


class GlobalAxiom(Axiom[Witness]):
    """An axiom whose witness is a claim about all profiles."""

    @abstractmethod
    def candidates(self, setting: Setting) -> Iterator[Witness]:
        """Everything that could violate the axiom."""


class Measure(Property[Witness]):
    """A number at each profile, of which the largest is asked."""

    @abstractmethod
    def worst_at(self, case: Case, profile: Profile) -> Witness:
        """What decides the value at this profile."""

    @abstractmethod
    def value(self, case: Case, witness: Witness) -> Extended:
        """The definition itself."""
