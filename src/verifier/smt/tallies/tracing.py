"""Records the steps of a rule's own code, to compare a symbolic run with a real one.

Code can tell a symbolic count from an int without asking the count: by its type, or by catching a
TypeError. Then the two runs take different steps, and the symbolic one proves nothing.
"""

import dis
import gc
import sys
import sysconfig
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

import small_cases.tally

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
_OURS = Path(__file__).parent


class Trace(NamedTuple):
    answer: object
    error: BaseException | None
    # For each bytecode executed or exception raised: its code, and its offset.
    steps: list[tuple[CodeType, int]]


def traced(function: Callable[[Any], object], argument: object) -> Trace:
    steps: list[tuple[CodeType, int]] = []

    def on_step(frame: FrameType, event: str, _: object) -> Any:
        steps.append((frame.f_code, frame.f_lasti))
        return on_step

    def on_call(frame: FrameType, event: str, _: object) -> Any:
        if not belongs_to_rule(frame.f_code.co_filename):
            return None
        caller = frame.f_back
        while caller is not None and caller is not outermost:
            if _is_symbolic(caller.f_code.co_filename):
                return None
            caller = caller.f_back
        frame.f_trace = on_step
        frame.f_trace_lines, frame.f_trace_opcodes = False, True
        return on_step

    earlier, outermost, collects = sys.gettrace(), sys._getframe(), gc.isenabled()
    gc.disable()  # Finalisers would add steps at random.
    # From Python 3.12, opcode events need some frame to have asked for them beforehand.
    outermost.f_trace_opcodes = True
    answer: object = None
    error: BaseException | None = None
    sys.settrace(on_call)
    try:
        answer = function(argument)
    except KeyboardInterrupt:
        raise
    except BaseException as raised:
        error = raised
    finally:
        sys.settrace(earlier)
        if collects:
            gc.enable()
    return Trace(answer, error, steps)


@cache
def _is_symbolic(filename: str) -> bool:
    return Path(filename).is_relative_to(_OURS)


@cache
def belongs_to_rule(filename: str) -> bool:
    path = Path(filename)
    is_standard = path.is_relative_to(_STANDARD_LIBRARY) and "site-packages" not in path.parts
    is_ours = _is_symbolic(filename) or filename == small_cases.tally.__file__
    return not (is_standard or is_ours or filename.startswith("<frozen"))


def last_common_step(first: Trace, second: Trace) -> tuple[CodeType, int] | None:
    common = None
    for step, other in zip(first.steps, second.steps, strict=False):
        if step != other:
            break
        common = step
    return common


def identity_test(trace: Trace) -> tuple[CodeType, int] | None:
    """A step that may apply `is` to a number, which no symbolic count can notice."""
    suspects = {
        step for code in {code for code, _ in trace.steps} for step in _identity_tests(code)
    }
    return next((step for step in trace.steps if step in suspects), None) if suspects else None


@cache
def _identity_tests(code: CodeType) -> list[tuple[CodeType, int]]:
    return [
        (code, test.offset)
        for load, test in pairwise(dis.get_instructions(code))
        if test.opname == "IS_OP"
        and (
            test.is_jump_target
            or load.opname != "LOAD_CONST"
            or not isinstance(load.argval, bool | None)
        )
    ]


def line_of(step: tuple[CodeType, int]) -> tuple[str, int, str]:
    code, offset = step
    line = next((at for start, end, at in code.co_lines() if start <= offset < end and at), None)
    return code.co_filename, line or code.co_firstlineno, code.co_name
