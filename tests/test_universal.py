import json
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verifier
from properties.base import Case
from properties.universal import Event, TruthfulRules
from small_cases.domains import ProfileSpace
from small_cases.lotteries import Lottery
from support import as_rule, profiles_of, scopes, truthful_table


def universal(*arguments, **options):
    (result,) = verifier.check(*arguments, properties="universally-truthful", workers=1, **options)
    return result


@pytest.mark.parametrize(
    ("n", "m", "verdict"),
    [(1, 2, "holds"), (1, 3, "refuted"), (1, 4, "refuted"), (2, 3, "refuted"), (3, 4, "unknown")],
)
def test_top_two(n, m, verdict):
    assert universal("top-two", n, m).verdict == verdict


@given(scopes(), st.integers(0, 2**32))
def test_a_hidden_mixture_is_found_and_adds_up(scope, seed):
    table = truthful_table(scope, seed, lotteries=True)
    result = universal(as_rule(table), **scope)
    assert result.verdict == "holds"
    for k, profile in enumerate(profiles_of(scope) if result.mixture else []):
        for outcome, chance in table[profile].items():
            assert (
                sum(each.weight for each in result.mixture if each.outcomes[k] == outcome) == chance
            )


def test_built_mixtures_are_certified_through_their_components():
    assert len(universal("random-serial-dictatorship", 3, 4).mixture) == 6
    mixed = verifier.mixture([("1/2", "random-dictator"), ("1/2", lambda profile: 0)])
    assert [each.weight for each in universal(mixed, 3, 4).mixture] == [
        *[Fraction(1, 6)] * 3,
        Fraction(1, 2),
    ]


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("random-dictator", verifier.Voting(3, 3)),
        ("random-serial-dictatorship", verifier.Matching(3, 2)),
        ("random-max-match", verifier.Matching(2, 3)),
    ],
)
def test_declared_components_mix_to_the_mechanism(name, setting):
    whole = verifier.built_in(name)
    mixed = verifier.mixture(whole.components(setting, 99))
    assert all(
        whole.lottery(p, setting).chances == mixed.lottery(p, setting).chances
        for p in ProfileSpace(setting)
    )


def test_untruthful_components_prove_nothing_either_way():
    assert universal("random-max-match", 3, 3).counterexample.misreport is not None
    best_and_worst = verifier.mixture([("1/2", "dictator"), ("1/2", lambda profile: profile[0][1])])
    assert universal(best_and_worst, 1, 2).verdict == "holds"


def test_marginals_need_only_be_matched():
    result = universal("probabilistic-serial", 2, 3)
    assert result.verdict == "holds" and "marginals" in result.assumptions[0]


def test_a_certificate_replays_and_an_altered_one_does_not():
    saved = json.loads(
        json.dumps(verifier.check("top-two", 1, 4, properties="universally-truthful").to_dict())
    )
    assert verifier.replay(saved).refuted
    saved["results"][0]["counterexample"]["events"].pop()
    with pytest.raises(verifier.InputError, match="does not hold"):
        verifier.replay(saved)


@given(st.lists(st.integers(0, 3), min_size=18, max_size=18))
def test_the_search_among_truthful_rules_is_complete(numbers):
    space = ProfileSpace(verifier.Voting(1, 3))
    anything = Lottery(space.setting, dict.fromkeys(range(3), Fraction(1, 3)))
    points = dict(
        zip(product(space, range(3)), (Fraction(each, 7) for each in numbers), strict=True)
    )
    # With one voter, a truthful rule offers a menu.
    menus = [[a for a in range(3) if mask >> a & 1] for mask in range(1, 8)]
    least = min(sum(points[p, min(menu, key=p[0].index)] for p in space) for menu in menus)
    events = [(Event(profile, None, outcome), each) for (profile, outcome), each in points.items()]
    found = TruthfulRules(Case(space, lambda profile: anything)).scoring_below_one(events)
    assert (found is not None) == (least < 1)
