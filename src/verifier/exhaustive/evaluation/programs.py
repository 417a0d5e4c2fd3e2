"""Evaluation of an outside program, with a whole block of requests in flight."""

from collections.abc import Callable, Sequence
from typing import Any

from mechanisms.programs import Program
from small_cases.rankings import Profile
from verifier.exhaustive.evaluation.python import PythonEvaluator

PROGRAM_BLOCK = 1 << 16


class ProgramEvaluator(PythonEvaluator):
    """Decodes each distinct line once."""

    mechanism: Program

    def _codes(self, call: Callable[[Any], object], profiles: Sequence[Profile]) -> list[int]:
        client, known = self.mechanism.function, self._code_of_value
        lines = client.lines(profiles)
        if not known.keys() >= set(lines):
            for line, profile in zip(lines, profiles, strict=True):
                if line not in known:
                    known[line] = self._learn(client.decode(line, profile), profile)
        return list(map(known.__getitem__, lines))
