"""Ex post Pareto optimality."""

from collections.abc import Iterator
from dataclasses import dataclass

from properties.base import Case, LocalAxiom
from small_cases.rankings import Profile
from small_cases.settings import Outcome, Setting


def pareto_dominates(better: Outcome, outcome: Outcome, profile: Profile, setting: Setting) -> bool:
    """Whether some agent prefers `better`, and none prefers `outcome`."""

    def place(agent: int, of: Outcome) -> int:
        return (*profile[agent], None).index(setting.class_of(agent, of))

    gains = [place(agent, outcome) - place(agent, better) for agent in range(setting.n)]
    return min(gains) >= 0 and max(gains) > 0


@dataclass(frozen=True)
class Dominated:
    profile: Profile
    outcome: Outcome
    better: Outcome


class Pareto(LocalAxiom[Dominated]):
    witness_type = Dominated

    def is_violation(self, case: Case, witness: Dominated) -> bool:
        return (
            witness.outcome in case.lottery(witness.profile).chances
            and pareto_dominates(witness.better, witness.outcome, witness.profile, case.setting)
            and case.setting.is_feasible(witness.better)
        )

    def candidates(self, case: Case, profile: Profile) -> Iterator[Dominated]:
        # Serving one more agent harms nobody, so a maximal outcome dominates if any outcome does.
        for better in case.setting.maximal_outcomes():
            yield from (Dominated(profile, each, better) for each in case.lottery(profile).chances)


PARETO = Pareto("pareto", "No outcome that can occur is Pareto-dominated.", needs_outcomes=True)
