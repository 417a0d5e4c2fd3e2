"""What an evaluator is."""

from collections.abc import Callable
from dataclasses import dataclass

from verifier.exhaustive.batches import Batch
from verifier.exhaustive.layout import Fibres

SURE_BLOCK = 1 << 19
LOTTERY_BLOCK = 1 << 15
PYTHON_BLOCK = 1 << 12


@dataclass(frozen=True)
class Evaluator:
    evaluate: Callable[[Fibres], Batch]
    # How many profiles to ask for at once, so that the work fits the processor's cache.
    block: int
    # Python code holds the interpreter lock, so it needs processes where the rest use threads.
    in_python: bool = False
