"""Sections 2 and 3: the notions of truthfulness, and rank approximation."""

import random
from dataclasses import replace
from fractions import Fraction

from mechanisms.catalogue import built_in
from mechanisms.loading import MechanismLike
from small_cases.domains import ProfileSpace
from small_cases.matching import Matching
from small_cases.settings import Setting
from small_cases.voting import IndifferenceClasses, Voting
from verifier.ledger.entries import Entry, listing, row
from verifier.ledger.samples import check, every_rule, measure
from verifier.render.contents.stories import story_of
from verifier.synthesis.synthesizing import synthesize

_CHAIN = ["universally-truthful", "strongly-truthful", "lex-truthful", "weakly-truthful"]


@row(
    "Theorem 2.3",
    "With at least 3 outcomes, an onto SCF is truthful exactly if it is dictatorial; and every "
    "strongly truthful lottery mixes unilateral and duple ones.",
)
def gibbard_satterthwaite(entry: Entry) -> None:
    for n in (2, 3):
        holds = check("dictator", Voting(n, 3), "strongly-truthful", "onto")
        entry.confirm(holds, f"n = {n}, m = 3: a dictatorship is truthful and onto.")
        others = synthesize(
            n, 3, properties=["strongly-truthful", "onto", "non-dictatorial"], progress=False
        )
        size = len(others._certificate.constraints) if others._certificate else 0
        entry.confirm(
            others.exists is False,
            f"n = {n}, m = 3: no other onto SCF is, by a verified core of {size} constraints.",
        )
    entry.unchecked.append("Gibbard's statement about lotteries.")


@row(
    "Theorem 3.2",
    "Rank factor α gives a 1/α share of the best welfare, for all non-negative utilities that "
    "depend only on the position.",
)
def homogeneous_utilities(entry: Entry) -> None:
    generator = random.Random(32)
    utilities = [sorted(generator.sample(range(50), 3), reverse=True) for _ in range(8)]
    for name, setting in [
        ("borda", Voting(3, 3)),
        ("rank-buckets", Voting(3, 3)),
        ("max-match", Matching(3, 3)),
    ]:
        alpha, shares = measure(name, setting), []
        for profile in ProfileSpace(setting):
            chances = built_in(name).lottery(profile, setting).chances
            for utility in utilities:
                welfare = {
                    outcome: sum(
                        utility[r.index(setting.class_of(j, outcome))]
                        for j, r in enumerate(profile)
                    )
                    for outcome in setting.maximal_outcomes()
                }
                shares.append(
                    sum(p * welfare[o] for o, p in chances.items()) / max(welfare.values())
                )
        entry.confirm(
            min(shares) * alpha >= 1,
            f"{name}, n = m = 3, {len(utilities)} seeded utilities: α = {alpha}, least share "
            f"{min(shares)}.",
        )


@row("Theorem 3.4", "Universal ⊊ strong ⊊ lex ⊊ weak truthfulness.")
def hierarchy(entry: Entry) -> None:
    for fails, (name, m) in enumerate(
        [("top-two", 4), ("lex-not-strong", 3), ("weak-not-lex", 4)], 1
    ):
        report = check(name, Voting(1, m), *_CHAIN)
        verdicts = [result.verdict for result in report]
        witness = report.results[fails - 1].counterexample
        if witness is not None and (chart := story_of(witness).chart):
            entry.charts.append(replace(chart, title=f"{name} is not {_CHAIN[fails - 1]}"))
        entry.confirm(
            verdicts == ["refuted"] * fails + ["holds"] * (4 - fails),
            f"{name}, n = 1, m = {m}: {_CHAIN[fails - 1]} {verdicts[fails - 1]}, "
            f"{_CHAIN[fails]} {verdicts[fails]}.",
        )


def _characterisation(
    entry: Entry, setting: Setting, rules: list[MechanismLike], what: str
) -> None:
    epsilon = Fraction(49, 100)
    pairs = [
        (
            bool(check(rule, setting, "pseudomonotone")),
            bool(check(rule, setting, "lex-truthful", epsilon=epsilon)),
        )
        for rule in rules
    ]
    monotone, agreeing = sum(a for a, _ in pairs), sum(a == b for a, b in pairs)
    entry.confirm(
        agreeing == len(rules) and 0 < monotone < len(rules),
        f"{what}: {monotone} of {len(rules)} are pseudomonotone. For {agreeing}, that agrees with "
        f"the lex-truthfulness of the construction at ε = {epsilon}.",
    )


_OTHER_MECHANISMS = "The converse for mechanisms other than the ε-construction."


@row(
    "Theorem 3.6",
    "A pseudomonotone SCF has a lex-truthful ε-implementation for every ε; any other SCF has none "
    "with ε < 1/2.",
)
def strict_characterisation(entry: Entry) -> None:
    setting = Voting(1, 3)
    _characterisation(
        entry, setting, list(every_rule(setting, [0, 1, 2])), "All SCFs at n = 1, m = 3"
    )
    names = ["plurality", "borda", "veto", "copeland", "instant-runoff"]
    _characterisation(entry, Voting(3, 4), list(names), f"{listing(names)} at n = 3, m = 4")
    entry.unchecked.append(_OTHER_MECHANISMS)


@row(
    "Theorem 3.7",
    "The same holds with indifference classes, where the perturbation draws the class that the "
    "agent ranks r-th.",
)
def characterisation_with_indifferences(entry: Entry) -> None:
    market = Matching(1, 2)
    _characterisation(
        entry,
        market,
        list(every_rule(market, [(0,), (1,), (None,)])),
        "All SCFs for 1 agent, 2 items",
    )
    setting = IndifferenceClasses([[[0, 1], [2]], [[0], [1, 2]]])
    what = "All SCFs for 2 agents who split 3 outcomes into 2 classes differently"
    _characterisation(entry, setting, list(every_rule(setting, [0, 1, 2])), what)
    entry.unchecked.append(_OTHER_MECHANISMS)
