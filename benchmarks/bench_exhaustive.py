"""The exhaustive engine against its peers, a user's function, and the plain definitions."""

import time
from collections import deque
from contextlib import suppress

from measuring import ROOT, command, heading, row, run_parts

import verifier
from mechanisms.catalogue import CATALOGUE
from mechanisms.loading import load
from properties.catalogue import DEFAULTS
from small_cases.domains import ProfileSpace
from small_cases.errors import Stopped
from verifier.exhaustive.plain import search_plainly
from verifier.questions import Question, Search
from verifier.watch import Watch


def against_peers():
    import peers

    heading("Manipulable profiles of Borda at n = 3, m = 4, out of all 13,824")
    ours = command("check borda -n 3 -m 4 -p strongly-truthful --count").output["results"][0]
    for peer in peers.PEERS:
        theirs = peers.count(peer, "borda", 3, 4)
        row(
            peer,
            f"{theirs} (ours: {ours['violating_profiles']})",
            theirs == ours["violating_profiles"],
        )
    heading("Borda at n = 6, m = 4, --count --no-symmetry, whole process")
    rates = {peer: peers.rate(peer, "borda", 6, 4) for peer in peers.PEERS}
    for peer, rate in rates.items():
        row(peer, f"{rate:,.0f} profiles/s")
    for name in ("pseudomonotone", "strongly-truthful"):
        run = command(f"check borda -n 6 -m 4 -p {name} --count --no-symmetry", repeats=3)
        rate = 24**6 / run.seconds
        times = rate / rates["svvamp"]
        text = f"{run.seconds:.2f} s, {rate:,.0f}/s, {times:,.0f} × svvamp, {run.megabytes:.0f} MB"
        row(name, text, times >= 3000 and run.megabytes <= 1024)


def users_function():
    heading("Borda as a plain Python function at n = 5, m = 4")
    function = load(f"{ROOT}/examples/rules.py:borda").function
    start = time.perf_counter()
    deque(map(function, ProfileSpace(verifier.Voting(5, 4))), maxlen=0)
    bare = time.perf_counter() - start
    row("calling it once on every profile", f"{bare:.1f} s")
    run = command("check examples/rules.py:borda -n 5 -m 4", repeats=3)
    row("the default check, whole process", f"{run.seconds:.1f} s", run.seconds <= bare)


def against_plain_definitions():
    heading("Matching at n = m = 4, default properties, --count --no-symmetry")
    print(
        "  (whole process; the plain definitions run on one core and are cut off at 101 × our time)"
    )
    for name, rule in CATALOGUE.items():
        if rule.kinds[0] != "matching":
            continue
        ours = command(f"check {name} -n 4 -m 4 --count --no-symmetry", repeats=3).seconds
        asked = tuple(each for each in DEFAULTS if not (each.needs_scf and rule.randomized))
        question = Question(rule, ProfileSpace(verifier.Matching(4, 4)), asked, count=True)
        search = Search("plain")
        start = time.perf_counter()
        with suppress(Stopped):
            search_plainly(question, search, Watch(timeout=101 * ours))
        plain = time.perf_counter() - start
        done = search.evaluated / 24**4
        row(name, f"{ours:.2f} s; plain did {done:.0%} in {plain:.0f} s", plain >= 100 * ours)


def small_checks():
    heading("Small checks, whole process")
    for size in ("-n 3 -m 3", "-n 3 -m 4"):
        row(f"borda {size}", f"{command(f'check borda {size}', repeats=5).seconds:.2f} s")


if __name__ == "__main__":
    run_parts(
        {
            "small": small_checks,
            "peers": against_peers,
            "python": users_function,
            "matching": against_plain_definitions,
        }
    )
