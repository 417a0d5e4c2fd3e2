"""The properties by name. To add one, define it and list it here."""

from typing import Any

from properties import incentives, makespan, pareto, rank_factor, sovereignty, symmetry, universal
from properties.base import Property
from small_cases.errors import unknown_name

DEFAULTS: tuple[Property[Any], ...] = (
    incentives.PSEUDOMONOTONE,
    incentives.LEX_TRUTHFUL,
    incentives.WEAKLY_TRUTHFUL,
    incentives.STRONGLY_TRUTHFUL,
    rank_factor.RANK_FACTOR,
)
_OTHERS: tuple[Property[Any], ...] = (
    universal.UNIVERSALLY_TRUTHFUL,
    makespan.MAKESPAN,
    incentives.TOP_CHOICE,
    incentives.NON_BOSSY,
    pareto.PARETO,
    symmetry.ANONYMOUS,
    symmetry.NEUTRAL,
    sovereignty.ONTO,
    sovereignty.NON_DICTATORIAL,
)
PROPERTIES = {each.name: each for each in DEFAULTS + _OTHERS}


def property_named(name: str) -> Property[Any]:
    if name not in PROPERTIES:
        raise unknown_name("property", name, PROPERTIES)
    return PROPERTIES[name]
