"""The blocks of any result."""

from collections.abc import Callable
from typing import Any

from verifier.best import BestFactors
from verifier.fixtures.conforming import Conformance
from verifier.ledger.entries import Ledger
from verifier.render.blocks import Block, is_empty
from verifier.render.contents import checks, conformance, ledger, runs, synthesis
from verifier.replaying import Replay
from verifier.results import Counterexample, Report, Result
from verifier.running import Comparison, Run
from verifier.synthesis.results import Synthesis

_CONTENTS: dict[type, Callable[[Any], list[Block]]] = {
    list: list,
    Counterexample: checks.counterexample_blocks,
    Result: checks.result_blocks,
    Report: checks.report_blocks,
    Replay: checks.replay_blocks,
    Run: runs.run_blocks,
    Comparison: runs.comparison_blocks,
    BestFactors: runs.best_blocks,
    Conformance: conformance.conformance_blocks,
    Synthesis: synthesis.synthesis_blocks,
    Ledger: ledger.ledger_blocks,
}


def blocks_of(shown: object) -> list[Block]:
    return [block for block in _CONTENTS[type(shown)](shown) if not is_empty(block)]
