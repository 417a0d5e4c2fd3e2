"""An exact checker for mechanisms over ordinal preferences.

>>> check("borda", n=2, m=3, properties="pseudomonotone").verdict
'refuted'
"""

import verifier.shadowing  # noqa: F401  (first, to explain a clash before it breaks an import)

# isort: split
from mechanisms.base import Mechanism
from mechanisms.catalogue import built_in, scoring_rule
from mechanisms.failures import MechanismError
from mechanisms.functions import encoded_by, mechanism, tally_rule, top_choice_rule
from mechanisms.programs import command
from small_cases.errors import InputError, VerifierError
from small_cases.instances import Instance, instance
from small_cases.matching import Matching
from small_cases.matroid_markets import MatroidMarket
from small_cases.scheduling import Scheduling
from small_cases.voting import IndifferenceClasses, Voting
from verifier.best import BestFactors, best_factors
from verifier.checking import check
from verifier.combining import adapt, mixture, with_epsilon
from verifier.files.preferences.reading import PreferenceFile
from verifier.fixtures.conforming import Conformance, conform
from verifier.fixtures.writing import write_fixtures
from verifier.replaying import Replay, replay
from verifier.results import Counterexample, Report, Result
from verifier.running import Comparison, Run, compare, run
from verifier.synthesis.results import Synthesis
from verifier.synthesis.synthesizing import synthesize

__all__ = [
    "BestFactors",
    "Comparison",
    "Conformance",
    "Counterexample",
    "IndifferenceClasses",
    "InputError",
    "Instance",
    "Matching",
    "MatroidMarket",
    "Mechanism",
    "MechanismError",
    "PreferenceFile",
    "Replay",
    "Report",
    "Result",
    "Run",
    "Scheduling",
    "Synthesis",
    "VerifierError",
    "Voting",
    "adapt",
    "best_factors",
    "built_in",
    "check",
    "command",
    "compare",
    "conform",
    "encoded_by",
    "instance",
    "mechanism",
    "mixture",
    "replay",
    "run",
    "scoring_rule",
    "synthesize",
    "tally_rule",
    "top_choice_rule",
    "with_epsilon",
    "write_fixtures",
]
