"""The worst load of any machine in any schedule that can occur, in units of T (§5)."""

from dataclasses import dataclass
from fractions import Fraction

from properties.base import Case, Measure
from small_cases.rankings import Profile
from small_cases.scheduling import Scheduling
from small_cases.settings import Outcome, Setting


def overrun(schedule: Outcome, market: Setting) -> Fraction:
    assert isinstance(market, Scheduling) and isinstance(schedule, tuple)
    return max(market.loads(schedule)) / market.makespan


@dataclass(frozen=True)
class WorstLoad:
    profile: Profile
    outcome: Outcome


class Makespan(Measure[WorstLoad]):
    witness_type = WorstLoad

    def misfit(self, setting: Setting) -> str | None:
        return None if isinstance(setting, Scheduling) else "needs a scheduling market (--market)"

    def worst_at(self, case: Case, profile: Profile) -> WorstLoad:
        schedules = case.lottery(profile).chances
        return WorstLoad(profile, max(schedules, key=lambda each: overrun(each, case.setting)))

    def value(self, case: Case, witness: WorstLoad) -> Fraction:
        occurs = witness.outcome in case.lottery(witness.profile).chances
        return overrun(witness.outcome, case.setting) if occurs else Fraction(0)


MAKESPAN = Makespan("makespan", "The worst load of a machine over T.", needs_outcomes=True)
