"""What the rows share: quiet checks, and seeded small markets."""

import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product
from typing import Any

from mechanisms.loading import MechanismLike
from small_cases.domains import ProfileSpace
from small_cases.matroid_markets import MatroidMarket
from small_cases.rankings import Profile
from small_cases.rationals import Extended
from small_cases.scheduling import Scheduling
from small_cases.settings import Outcome, Setting
from verifier import checking
from verifier.render.words import Names
from verifier.results import Counterexample, Report


def check(mechanism: MechanismLike, setting: Setting, *properties: str, **options: Any) -> Report:
    options.update(engine="exhaustive", workers=1, progress=False)
    return checking.check(mechanism, setting=setting, properties=properties, **options)


def measure(mechanism: MechanismLike, setting: Setting, name: str = "rank-factor") -> Extended:
    value = check(mechanism, setting, name)[name]._value
    assert value is not None
    return value


def in_a_line(counterexample: Counterexample | None) -> str:
    """A misreport, told briefly."""
    if counterexample is None:
        return "none was found"
    witness, case = counterexample._witness, counterexample._case
    names, d = Names(case.setting), witness.deviation(case)
    return (
        f"at ({names.profile(witness.profile)}), agent {d.agent} gets "
        f"{names.share(d.honest, d.agent)}"
        f", and by reporting {names.ranking(witness.misreport)} it gets "
        f"{names.share(d.gamed, d.agent)}"
    )


def every_rule(setting: Setting, outcomes: list[Outcome]) -> Iterator[MechanismLike]:
    profiles = list(ProfileSpace(setting))
    for table in product(outcomes, repeat=len(profiles)):
        yield lambda profile, table=table: table[profiles.index(profile)]


def random_profile(generator: random.Random, n: int, m: int) -> Profile:
    """Half of the agents share one ranking, so that items are contested."""
    common = tuple(generator.sample(range(m), m))
    return tuple(
        common if generator.random() < 0.5 else tuple(generator.sample(range(m), m))
        for _ in range(n)
    )


def matroid_market(generator: random.Random, n: int, m: int, loops: bool) -> MatroidMarket:
    least = 0 if loops else 1

    def item() -> dict[str, Any]:
        kind = generator.choice(["uniform", "partition", "graphic"])
        if kind == "uniform":
            return {"type": kind, "capacity": generator.randint(least, 2)}
        if kind == "graphic":
            edges = [*combinations(range(4), 2)] + [(0, 0)] * loops
            return {"type": kind, "edges": generator.choices(edges, k=n)}
        agents, cut = generator.sample(range(n), n), generator.randint(0, n)
        capacities = [generator.randint(least, 2), 1]
        return {"type": kind, "blocks": [agents[:cut], agents[cut:]], "capacities": capacities}

    return MatroidMarket(n, [item() for _ in range(m)])


def scheduling_market(generator: random.Random, n: int, m: int, parallel: bool) -> Scheduling:
    """T = 1, with times from tiny to too long for any machine."""

    def time() -> Fraction:
        return Fraction(generator.choice([1, 2, 3, 4, 6, 7, 9, 12, 12, 13]), 12)

    return Scheduling(m, 1, [time() if parallel else [time() for _ in range(m)] for _ in range(n)])
