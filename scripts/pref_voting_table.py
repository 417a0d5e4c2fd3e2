"""Prints the table of docs/conformance.md: where pref_voting's methods are pseudomonotone."""

import sys

from pref_voting import voting_methods
from pref_voting.profiles import Profile

import verifier

METHODS = """plurality anti_plurality borda dowdall instant_runoff plurality_with_runoff_put coombs
baldwin strict_nanson weak_nanson benham bucklin copeland llull minimax blacks beat_path
ranked_pairs_tb split_cycle stable_voting kemeny_young top_cycle uc_gill"""
MOST_VOTERS = {3: 7, 4: 4}


def by_tally(method):
    """These methods are anonymous, so each distinct tally needs only one call."""

    @verifier.tally_rule
    def rule(tally):
        cast = {ranking: count for ranking, count in tally.items() if count}
        return method(Profile(list(map(list, cast)), list(cast.values())))

    return verifier.adapt(rule, ties="lowest")


def cell(rule, m):
    for n in range(1, MOST_VOTERS[m] + 1):
        report = verifier.check(rule, n, m, properties="pseudomonotone", engine="exhaustive")
        if not report:
            return f"fails at n = {n}" if report.verdict == "refuted" else "unknown"
    return f"holds for n ≤ {MOST_VOTERS[m]}"


if __name__ == "__main__":
    print("| Method | m = 3 | m = 4 |\n|---|---|---|")
    for name in sys.argv[1:] or METHODS.split():
        rule = by_tally(getattr(voting_methods, name))
        print(f"| `{name}` | {cell(rule, 3)} | {cell(rule, 4)} |", flush=True)
