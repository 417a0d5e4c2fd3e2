"""The two conditions of Gibbard–Satterthwaite that concern all profiles at once (Theorem 2.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

from properties.base import Case, GlobalAxiom
from small_cases.settings import Outcome, Setting


@dataclass(frozen=True)
class NeverChosen:
    outcome: Outcome


class Onto(GlobalAxiom[NeverChosen]):
    witness_type = NeverChosen

    def is_violation(self, case: Case, witness: NeverChosen) -> bool:
        return witness.outcome in case.setting.maximal_outcomes() and all(
            case.lottery(profile).outcome != witness.outcome for profile in case.space
        )

    def candidates(self, setting: Setting) -> Iterator[NeverChosen]:
        return map(NeverChosen, setting.maximal_outcomes())


@dataclass(frozen=True)
class Dictator:
    agent: int


class NonDictatorial(GlobalAxiom[Dictator]):
    witness_type = Dictator

    def is_violation(self, case: Case, witness: Dictator) -> bool:
        agent = witness.agent
        return all(
            case.setting.preference(agent, profile[agent])[:1]
            == (case.lottery(profile).received(agent),)
            for profile in case.space
        )

    def candidates(self, setting: Setting) -> Iterator[Dictator]:
        return map(Dictator, range(setting.n))


ONTO = Onto("onto", "Every outcome (in a market, every maximal one) is certain at some profile.")
NON_DICTATORIAL = NonDictatorial("non-dictatorial", "No agent always receives its top choice.")
