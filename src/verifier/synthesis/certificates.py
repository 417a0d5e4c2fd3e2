"""Impossibility certificates: as JSON, and verified from the plain definitions."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from properties.base import GlobalAxiom
from properties.catalogue import property_named
from properties.constraints import AtProfile, Clauses, Constraint
from properties.pareto import PARETO
from properties.rank_factor import RANK_FACTOR, ratio
from small_cases.errors import InputError
from small_cases.rationals import extended
from small_cases.solving import Deadline, is_satisfiable
from small_cases.validation import list_of, naming, table_with
from verifier.bounds import Bound
from verifier.files.claims import space_from_json, witness_from_json
from verifier.files.domains import domain_to_json
from verifier.files.results import plain
from verifier.files.settings import setting_to_json
from verifier.files.text import require_format
from verifier.scopes import SIZED_SETTINGS
from verifier.synthesis.goals import FOR_RULES, Goal

FORMAT = 1
KIND = "ordinal-verifier impossibility"
_MOST_PROFILE_DIGITS = 6
_MOST_OUTCOMES = 10**5


@dataclass(frozen=True)
class Certificate:
    """The claim that no deterministic rule meets the goal, since none meets these constraints."""

    goal: Goal
    constraints: tuple[Constraint, ...]

    def is_valid(self) -> bool:
        """Derives each constraint from its definition, and asks Z3, which did not find them."""
        import z3

        clauses = Clauses(self.goal.space, self.goal.admits)
        demands = [clause for constraint in self.constraints for clause in clauses.of(constraint)]
        lines = [f"(declare-const v{k} Bool)" for k in range(1, clauses.variables + 1)]
        for clause in demands + clauses.basic:
            literals = (f"v{each}" if each > 0 else f"(not v{-each})" for each in clause)
            lines.append(f"(assert (or false {' '.join(literals)}))")
        solver = z3.SolverFor("QF_FD", ctx=z3.Context())
        solver.from_string("\n".join(lines))
        return not is_satisfiable(solver, Deadline(None))

    def to_dict(self) -> dict[str, Any]:
        constraints = [
            {"property": each.asked.name, **plain(asdict(each.place))} for each in self.constraints
        ]
        return {
            "format": FORMAT,
            "kind": KIND,
            **goal_to_json(self.goal),
            "constraints": constraints,
        }


def goal_to_json(goal: Goal) -> dict[str, Any]:
    return {
        **setting_to_json(goal.space.setting),
        "domain": domain_to_json(goal.space.domain),
        "properties": [each.name for each in goal.properties],
        "at_most": None if goal.limit is None else goal.limit.text,
    }


def verified_certificate(data: Mapping[str, Any]) -> Certificate:
    """From a certificate, or a result that holds one. Raises InputError unless it is a proof."""
    if "certificate" not in data:
        return _verified(data)
    require_format(data, FORMAT, "the result")
    certificate = _verified(table_with(data["certificate"], "the certificate", []))
    if other := [key for key, fits in _agreement(data, certificate.goal).items() if not fits]:
        raise InputError(
            f"the result was altered: its certificate does not support its {other[0]!r}"
        )
    return certificate


def _agreement(result: Mapping[str, Any], goal: Goal) -> dict[str, bool]:
    proved = goal_to_json(goal)
    fits = {key: result.get(key) == value for key, value in proved.items() if key != "at_most"}
    fits["randomized"] = not result.get("randomized")
    if result.get("exists") is False:
        # A minimum that does not exist is proved with no bound at all.
        return fits | {"at_most": proved["at_most"] in (None, result.get("at_most"))}
    return fits | {"value": "value" not in result or _is_next_factor(result["value"], goal)}


def _is_next_factor(claimed: object, goal: Goal) -> bool:
    """Whether the goal rules out just the factors below this one that n agents allow."""
    value = extended(claimed, "value")
    counts = range(1, goal.space.setting.n + 1)
    below = (ratio(most, served) for most in counts for served in range(most + 1))
    return not goal.admits(value) and all(goal.admits(each) for each in below if each < value)


def _verified(data: Mapping[str, Any]) -> Certificate:
    require_format(data, FORMAT, "the certificate")
    required = ["format", "setting", "n", "m", "properties", "at_most", "constraints"]
    table_with(data, "the certificate", required, ["kind", "domain"])
    if data.get("kind", KIND) != KIND:
        raise InputError(f"this is no certificate: its 'kind' is not {KIND!r}")
    space = space_from_json(data, None)
    setting = space.setting
    if (
        setting.kind not in SIZED_SETTINGS
        or space.log_size > _MOST_PROFILE_DIGITS
        or (not setting.one_share and (setting.m + 1) ** min(setting.n, 20) > _MOST_OUTCOMES)
    ):
        raise InputError("synthesis makes no certificate for such a setting or size")
    properties = tuple(
        property_named(str(each))
        for each in list_of(data["properties"], "properties", may_be_empty=True)
    )
    limit = (
        None if data["at_most"] is None else Bound.of(data["at_most"]).at(n=setting.n, m=setting.m)
    )
    goal, constraints = Goal(space, properties, limit), []
    for number, entry in enumerate(list_of(data["constraints"], "constraints")):
        with naming(f"constraints[{number}]"):
            constraints.append(_constraint(table_with(entry, "the constraint", ["property"]), goal))
    certificate = Certificate(goal, tuple(constraints))
    if not certificate.is_valid():
        raise InputError(
            "the certificate is wrong or was altered: some rule meets all its constraints"
        )
    return certificate


def _constraint(entry: Mapping[str, Any], goal: Goal) -> Constraint:
    asked = property_named(str(entry["property"]))
    if asked is not RANK_FACTOR and (asked not in goal.properties or asked not in FOR_RULES):
        raise InputError(f"{asked.name} is not among the properties that the certificate is about")
    if asked in (RANK_FACTOR, PARETO):
        return Constraint(asked, AtProfile(goal.space.profile(entry.get("profile"))))
    constraint = Constraint(asked, witness_from_json(asked, entry, goal.space))
    if not all(profile in goal.space for profile in constraint.profiles):
        raise InputError("it leads outside the domain")
    if (
        not isinstance(asked, GlobalAxiom)
        and getattr(constraint.place, "misreport", None)
        and len(set(constraint.profiles)) == 1
    ):
        raise InputError("the misreport is the truth")
    return constraint
