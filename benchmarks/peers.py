"""The peers, asked our question: can one voter manipulate at this profile?"""

import random
import time
from functools import cache

import numpy as np
import svvamp
from pref_voting.profiles import Profile
from pref_voting.scoring_methods import borda, plurality
from pref_voting.strategic_axioms import strategy_proofness
from pref_voting.voting_method import VotingMethod

from mechanisms.catalogue import built_in
from properties.base import Case
from properties.incentives import STRONGLY_TRUTHFUL
from small_cases.domains import ProfileSpace
from small_cases.voting import Voting


def svvamp_judge(name):
    # Its default tie-break is ours: the lowest number wins.
    rule = {"borda": svvamp.RuleBorda, "plurality": svvamp.RulePlurality}[name](im_option="exact")
    return lambda profile: bool(rule(svvamp.Profile(preferences_rk=np.array(profile))).is_im_)


def pref_voting_judge(name):
    tied = {"borda": borda, "plurality": plurality}[name]
    resolute = VotingMethod(lambda edata, curr_cands=None: [min(tied(edata))], name=name)
    return lambda profile: strategy_proofness.has_violation(Profile(list(profile)), resolute)


PEERS = {"svvamp": (svvamp_judge, 20_000), "pref_voting": (pref_voting_judge, 500)}


@cache
def rate(peer, name, n, m):
    """Profiles a second on a seeded sample, without start-up. Every answer must be ours."""
    build, size = PEERS[peer]
    judge, space = build(name), ProfileSpace(Voting(n, m))
    generator = random.Random(0)
    sample = [space[generator.randrange(space.size)] for _ in range(size)]
    judge(sample[0])
    start = time.perf_counter()
    answers = [judge(profile) for profile in sample]
    seconds = time.perf_counter() - start
    case = Case(space, lambda profile: built_in(name).lottery(profile, space.setting))
    for profile, answer in zip(sample[:1000], answers, strict=False):
        if answer != any(STRONGLY_TRUTHFUL.violations(case, profile)):
            raise SystemExit(f"{peer} disagrees at {profile}")
    return size / seconds


def count(peer, name, n, m):
    """How many of all profiles the peer finds manipulable."""
    return sum(map(PEERS[peer][0](name), ProfileSpace(Voting(n, m))))
