"""Random mechanisms, and a way to ask one question of both exhaustive searches."""

import json
import math
import random
import subprocess
import time
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from unittest import mock

from hypothesis import strategies as st

import verifier
from small_cases.domains import ProfileSpace
from verifier.exhaustive import reach
from verifier.scopes import domain_of

ROOT = Path(__file__).parent.parent
DATA = Path(__file__).parent / "data"
KNOWN = json.loads((DATA / "known-values.json").read_text())
TRUTHFUL = ["lex-truthful", "weakly-truthful", "strongly-truthful"]
ANY_SETTING = [*TRUTHFUL, "rank-factor", "non-bossy", "pareto", "onto", "non-dictatorial"]
FOR_LOTTERIES = [*ANY_SETTING, "anonymous", "neutral"]
FOR_SCFS = ["pseudomonotone", "top-choice"]


def check_by(search, *arguments, **options):
    """`verifier.check`, forced to use the "plain" definitions or the "compiled" scans."""
    with mock.patch.object(reach, "INSTANT_SECONDS", math.inf if search == "plain" else 0):
        options = {"workers": 1, "engine": "exhaustive"} | options
        report = verifier.check(*arguments, **options)
    assert all(search in result.method for result in report)
    return report


def substance(report):
    """A report without the keys that say how it was found."""
    skipped = ("method", "evaluated")
    return [
        {k: v for k, v in each.items() if k not in skipped} for each in report.to_dict()["results"]
    ]


def assert_searches_agree(*arguments, **options):
    plain = check_by("plain", *arguments, **options)
    assert substance(check_by("compiled", *arguments, **options)) == substance(plain)
    return plain


def every_outcome(setting):
    """All outcomes, by brute force."""
    if setting.kind in ("voting", "indifference"):
        return list(setting.maximal_outcomes())
    found = [()]
    for _ in range(setting.n):
        longer = [(*start, item) for start in found for item in [*range(setting.m), None]]
        found = [
            each
            for each in longer
            if all(
                setting.admits(i, [j for j, x in enumerate(each) if x == i])
                for i in range(setting.m)
            )
        ]
    return found


@st.composite
def indifference_settings(draw):
    outcomes = draw(st.integers(2, 5))
    labellings = st.lists(st.integers(0, 2), min_size=outcomes, max_size=outcomes)
    return verifier.IndifferenceClasses(
        [[o for o in range(outcomes) if labels[o] == label] for label in sorted(set(labels))]
        for labels in draw(st.lists(labellings, min_size=1, max_size=2))
    )


SIZES = [(1, 1), (2, 1), (1, 2), (3, 2), (4, 2), (1, 3), (2, 3), (1, 4)]
SETTINGS = st.one_of(
    st.sampled_from(SIZES).map(lambda size: verifier.Voting(*size)),
    st.sampled_from(SIZES).map(lambda size: verifier.Matching(*size)),
    indifference_settings(),
)


@st.composite
def scopes(draw, settings=SETTINGS):
    """Keyword arguments of `check`: a small setting and a domain."""
    setting = draw(settings)
    lists = [
        st.lists(
            st.sampled_from(list(permutations(range(setting.class_count(j))))),
            min_size=1,
            max_size=5,
        )
        for j in range(setting.n)
    ]
    domain = draw(st.one_of(st.none(), st.just("single-peaked"), st.tuples(*lists)))
    return {"setting": setting, "domain": domain}


def profiles_of(scope):
    return list(ProfileSpace(scope["setting"], domain_of(scope["domain"])))


def random_lottery(generator, outcomes, largest_weight=3):
    chosen = generator.sample(outcomes, min(len(outcomes), generator.randint(1, 3)))
    weights = [generator.randint(1, largest_weight) for _ in chosen]
    return {
        each: Fraction(weight, sum(weights)) for each, weight in zip(chosen, weights, strict=True)
    }


def random_table(scope, seed, lotteries=False, largest_weight=3):
    """A mechanism as a dict. It draws from a few answers, so that properties sometimes hold."""
    generator = random.Random(seed)
    outcomes = every_outcome(scope["setting"])

    def draw():
        return (
            random_lottery(generator, outcomes, largest_weight)
            if lotteries
            else generator.choice(outcomes)
        )

    answers = [draw() for _ in range(generator.choice([1, 2, 3, 20]))]
    return {profile: generator.choice(answers) for profile in profiles_of(scope)}


def truthful_table(scope, seed, lotteries=False):
    """Agents in turn keep their favourites among some outcomes; or a mixture of two such rules."""
    generator = random.Random(seed)
    setting = scope["setting"]
    outcomes = every_outcome(setting)

    def draw():
        menu = generator.sample(outcomes, generator.randint(1, len(outcomes)))
        queue = generator.sample(range(setting.n), setting.n)
        return {
            p: min(menu, key=lambda o: [(*p[j], None).index(setting.class_of(j, o)) for j in queue])
            for p in profiles_of(scope)
        }

    first, second = draw(), draw()
    if not lotteries:
        return first
    return {
        p: {first[p]: 1}
        if first[p] == second[p]
        else {first[p]: Fraction(1, 3), second[p]: Fraction(2, 3)}
        for p in first
    }


def as_rule(table):
    return lambda profile: table[profile]


@st.composite
def matroid_items(draw, n):
    agents = draw(st.permutations(range(n)))
    cut = draw(st.integers(0, n))
    capacity, vertex = st.integers(0, 2), st.integers(0, 3)
    vectors = draw(st.lists(st.integers(0, 7), min_size=n, max_size=n))

    def independent_over_gf2(group):
        span = {0}
        for agent in group:
            span |= {each ^ vectors[agent] for each in span}
        return len(span) == 2 ** len(group)

    return draw(
        st.sampled_from(
            [
                {"type": "uniform", "capacity": draw(capacity)},
                {
                    "type": "partition",
                    "blocks": [agents[:cut], agents[cut:]],
                    "capacities": [draw(capacity), 1],
                },
                {"type": "graphic", "edges": [(draw(vertex), draw(vertex)) for _ in agents]},
                independent_over_gf2,
            ]
        )
    )


@st.composite
def matroid_markets(draw, most_agents, most_items):
    n = draw(st.integers(1, most_agents))
    return verifier.MatroidMarket(
        n, draw(st.lists(matroid_items(n), min_size=1, max_size=most_items))
    )


@st.composite
def scheduling_markets(draw, most_jobs, most_machines, parallel=False):
    m = draw(st.integers(1, most_machines))
    time = st.integers(0, 13).map(lambda twelfths: Fraction(twelfths, 12))
    job = time if parallel else st.lists(time, min_size=m, max_size=m)
    n = draw(st.integers(1, most_jobs))
    return verifier.Scheduling(m, 1, draw(st.lists(job, min_size=n, max_size=n)))


@st.composite
def with_profile(draw, markets):
    market = draw(markets)
    ranking = st.permutations(range(market.m)).map(tuple)
    common = draw(ranking)
    return market, tuple(draw(st.one_of(st.just(common), ranking)) for _ in range(market.n))


def brute_force_maxrank(market, profile):
    outcomes = every_outcome(market)
    return tuple(
        max(
            sum(item in ranking[:r] for item, ranking in zip(each, profile, strict=True))
            for each in outcomes
        )
        for r in range(1, market.m + 1)
    )


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_running(process_id):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process_id)], capture_output=True).stdout
    return bool(state.strip()) and not state.strip().startswith(b"Z")
