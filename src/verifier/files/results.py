"""Results as JSON. docs/formats.md describes the keys."""

from dataclasses import asdict
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from mechanisms.base import Mechanism
from mechanisms.combinations import Perturbed
from properties.incentives import Misreport
from properties.rank_factor import WorstRank
from properties.universal import Separation
from small_cases.lotteries import Lottery
from small_cases.rankings import with_report
from verifier.files.domains import domain_to_json
from verifier.files.settings import setting_to_json
from verifier.results import Component, Counterexample, Report, Result

if TYPE_CHECKING:
    from verifier.auditing import Audit
    from verifier.best import BestFactors
    from verifier.replaying import Replay
    from verifier.running import Run

FORMAT = 1


def plain(value: Any) -> Any:
    """The value with lists for tuples and text for fractions."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, Fraction) else value


def recipe_of(mechanism: Mechanism) -> dict[str, Any]:
    """What a reader needs to know to rebuild the mechanism, or to see that it cannot."""
    base = mechanism.base if isinstance(mechanism, Perturbed) else mechanism
    recipe = {"mechanism": base.name, "built_in": base.built_in, **base.adaptation}
    return (
        recipe | {"epsilon": str(mechanism.epsilon)} if isinstance(mechanism, Perturbed) else recipe
    )


def report_to_json(report: Report) -> dict[str, Any]:
    data = {"format": FORMAT, "mechanism": report.mechanism, **report._recipe}
    data["results"] = [result_to_json(result) for result in report.results]
    if report.skipped:
        data["skipped"] = [{"n": n, "m": m, "reason": why} for n, m, why in report.skipped]
    return data


def result_to_json(result: Result) -> dict[str, Any]:
    counterexample, worst = result.counterexample, result.worst_case
    data = {
        "property": result.property_name,
        **setting_to_json(result.setting),
        "n": result.n,
        "domain": domain_to_json(result._domain),
        "engine": result.engine,
        "method": result.method,
        "verdict": result.verdict,
        "assumptions": list(result.assumptions),
        "profiles": result.profiles,
        "evaluated": result.evaluated,
    }
    optional = {
        "every_n": result.every_n or None,
        "reason": result.reason,
        "at_most": None if result._limit is None else result._limit.text,
        "value": None if result._value is None else str(result._value),
        "violating_profiles": result.violating_profiles,
        "mixture": result.mixture and [_component_to_json(each) for each in result.mixture],
        "counterexample": None if counterexample is None else counterexample.to_dict(),
        "worst_case": None if worst is None else worst.to_dict(),
    }
    return data | {key: value for key, value in optional.items() if value is not None}


def _component_to_json(component: Component) -> dict[str, Any]:
    rule = {"name": component.name} if component.name else {"outcomes": plain(component.outcomes)}
    return {"weight": str(component._weight), **rule}


def counterexample_to_json(counterexample: Counterexample) -> dict[str, Any]:
    witness, case = counterexample._witness, counterexample._case
    if isinstance(witness, Separation):
        points = [plain(event._asdict()) | {"points": str(each)} for event, each in witness.points]
        return {"events": points, "expected": str(witness.expected(case))}
    data: dict[str, Any] = plain(asdict(witness))
    if isinstance(witness, Misreport):
        changed = with_report(witness.profile, witness.agent, witness.misreport)
        data["truthful"] = lottery_to_json(case.lottery(witness.profile))
        data["misreported"] = lottery_to_json(case.lottery(changed))
    elif isinstance(witness, WorstRank):
        data["histogram"] = plain(case.lottery(witness.profile).histogram(witness.profile))
        data["maxrank"] = list(case.setting.maxrank(witness.profile))
    return data


def lottery_to_json(lottery: Lottery) -> dict[str, Any]:
    """{"outcome": ...} if it is sure, and {"marginals": ...} if not."""
    if lottery.outcome is not None:
        return {"outcome": plain(lottery.outcome)}
    rows = [[str(chance) for chance in share] for share in lottery.shares]
    return {"marginals": rows[0] if lottery.setting.one_share else rows}


def run_to_json(run: "Run", with_lottery: bool) -> dict[str, Any]:
    data = {"format": FORMAT, "mechanism": run.mechanism, **setting_to_json(run.setting)}
    if run.names is not None:
        data["names"] = list(run.names)
    data |= lottery_to_json(run._lottery)
    if with_lottery:
        data["lottery"] = plain(list(run._lottery.chances.items()))
    low, high = map(str, run._factor_bounds)
    data |= {
        "histogram": plain(run._histogram),
        "maxrank": plain(run.maxrank),
        "rank_factor": low if low == high else None,
        "binding_rank": run.binding_rank,
        "assumptions": list(run.assumptions),
        "completed": run.completed,
    }
    optional = {"agent_names": run.agent_names, "notes": run.notes or None, "seed": run.seed}
    data |= {key: plain(value) for key, value in optional.items() if value is not None}
    if run.audit is not None:
        data["audit"] = _audit_to_json(run.audit)
    if run.maxrank is None:
        data |= {"maxrank_bounds": plain(run.maxrank_bounds), "rank_factor_bounds": [low, high]}
    return data if run._makespan is None else data | {"makespan": str(run._makespan)}


def _audit_to_json(audit: "Audit") -> dict[str, Any]:
    gains = [
        {
            "agent": gain.agent,
            "agents_alike": gain.agents_alike,
            "misreport": list(gain.misreport),
            "violates": gain.violates,
            "truthful": list(map(str, gain._deviation.shares[0])),
            "misreported": list(map(str, gain._deviation.shares[1])),
        }
        for gain in audit.gains
    ]
    return {
        "verdict": audit.verdict,
        "complete": audit.complete,
        "misreports_tried": audit.misreports_tried,
        "gains": gains,
    }


def best_to_json(best: "BestFactors") -> dict[str, Any]:
    return {
        "format": FORMAT,
        **setting_to_json(best.setting),
        "assumptions": list(best.assumptions),
        "maxrank": list(best.maxrank),
        "best_outcome_factor": str(best._outcome_factor),
        "best_outcome": plain(best.outcome),
        "best_lottery_factor": str(best._lottery_factor),
        "best_lottery": plain(list(best._lottery.items())),
    }


def replay_to_json(replay: "Replay") -> dict[str, Any]:
    return {
        "format": FORMAT,
        "mechanism": replay.mechanism,
        # So that replaying this file asks for the mechanism, which may not be the one it names.
        "built_in": False,
        "results": [result_to_json(result) for result in replay.confirmed],
        "not_reproduced": [{"property": p, "n": n, "m": m} for p, n, m in replay.not_reproduced],
    }
