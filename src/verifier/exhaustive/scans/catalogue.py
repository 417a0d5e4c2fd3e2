"""The scans of single profiles, by property."""

from collections.abc import Callable

from properties.makespan import MAKESPAN
from properties.pareto import PARETO
from properties.rank_factor import RANK_FACTOR
from properties.sovereignty import NON_DICTATORIAL, ONTO
from verifier.exhaustive.layout import Layout
from verifier.exhaustive.scans.base import Scan
from verifier.exhaustive.scans.makespan import makespan_scan
from verifier.exhaustive.scans.pareto import pareto_scan
from verifier.exhaustive.scans.rank_factor import rank_factor_scan
from verifier.exhaustive.scans.sovereignty import dictator_scan, onto_scan
from verifier.questions import Question

SCANS: dict[str, Callable[[Question, Layout], Scan]] = {
    RANK_FACTOR.name: rank_factor_scan,
    MAKESPAN.name: makespan_scan,
    PARETO.name: pareto_scan,
    ONTO.name: onto_scan,
    NON_DICTATORIAL.name: dictator_scan,
}
