"""Outside programs as mechanisms. docs/conformance.md describes the protocol."""

import json
import shlex
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import MechanismError
from mechanisms.processes import Broken, LineProcess
from small_cases.errors import InputError, InvalidAnswer, brief
from small_cases.rankings import Profile, Ranking
from small_cases.rationals import rational
from small_cases.settings import Setting

_USUAL_PATIENCE = 10.0
_LINES_PER_WRITE = 512


class _Spellings(dict[Ranking, str]):
    def __missing__(self, ranking: Ranking) -> str:
        if len(self) > 100_000:
            self.clear()
        text = self[ranking] = json.dumps(ranking, separators=(",", ":"))
        return text


class Client:
    """Speaks to one long-lived process. Calling it asks about one profile."""

    def __init__(self, words: Sequence[str], patience: float | None) -> None:
        self.words, self.patience = words, patience
        self.name = shlex.join(words)
        self._process: LineProcess | None = None
        self._spellings = _Spellings()

    @contextmanager
    def running(self, tick: Callable[[], None], timeout: float | None) -> Iterator[None]:
        # A program that hangs is its own fault, and should be named before the time is up.
        patience = self.patience or min(_USUAL_PATIENCE, max(1, 0.8 * (timeout or 1e9)))
        try:
            self._process = process = LineProcess(self.words, patience, tick)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot start {self.words[0]}: {getattr(error, 'strerror', error)}"
            ) from None
        try:
            yield
            process.finish()
        except Broken as fault:
            raise self.failure(str(fault), None) from None
        finally:
            self._process = None
            process.close()

    def lines(self, profiles: Sequence[Profile]) -> list[bytes]:
        assert self._process is not None, "the program is not running"
        spell = self._spellings.__getitem__

        def chunks() -> Iterator[bytes]:
            for start in range(0, len(profiles), _LINES_PER_WRITE):
                lists = [
                    ",".join(map(spell, each))
                    for each in profiles[start : start + _LINES_PER_WRITE]
                ]
                yield ('{"profile":[' + ']}\n{"profile":['.join(lists) + "]}\n").encode()

        try:
            return self._process.exchange(chunks(), len(profiles))
        except Broken as fault:
            raise self.failure(str(fault), profiles[fault.answered]) from None

    def decode(self, line: bytes, profile: Profile) -> object:
        """The answer as a Python function would return it."""
        try:
            return answer_from_json(json.loads(line.decode("utf-8-sig")))
        except (ValueError, TypeError, RecursionError):
            shapes = '{"outcome": ...}, {"lottery": [...]} or {"marginals": [...]}'
            raise self.failure(
                f"answered {brief(line.decode(errors='replace'))}, which is not {shapes}", profile
            ) from None

    def __call__(self, profile: Profile) -> object:
        return self.decode(self.lines([profile])[0], profile)

    def failure(self, what: str, profile: Sequence[Ranking] | None) -> MechanismError:
        error = MechanismError.at(f"{self.name} {what}", profile)
        if self._process is not None and (tail := self._process.error_tail()):
            error.args = (
                f"{error}\n  its error output ends with:\n{textwrap.indent(tail, '    ')}",
            )
        return error


def answer_from_json(data: Any) -> object:
    """Raises ValueError or TypeError if the data is no answer."""

    def chance(value: object) -> object:
        return rational(value, "a probability") if isinstance(value, str) else value

    (key,) = {"outcome", "lottery", "marginals"} & (
        data.keys() if isinstance(data, dict) else set()
    )
    value = data[key]
    if key == "outcome":
        if isinstance(value, dict) or (
            isinstance(value, list) and any(isinstance(each, list) for each in value)
        ):
            raise ValueError
        return value
    if not isinstance(value, list):
        raise ValueError
    if key == "marginals":
        if all(isinstance(row, list) for row in value):
            return [list(map(chance, row)) for row in value]
        return dict(enumerate(map(chance, value)))
    chances: dict[object, Any] = defaultdict(int)
    for outcome, probability in value:
        if type(probability) is bool or chance(probability) < Fraction(-1, 2**40):  # type: ignore[operator]
            raise ValueError
        chances[tuple(outcome) if isinstance(outcome, list) else outcome] += chance(probability)
    return dict(chances)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Program(Rule):
    function: Client

    def answers(self, profiles: Sequence[Profile], setting: Setting) -> Iterator[object]:
        return map(self.function.decode, self.function.lines(profiles), profiles)

    def invalid(self, fault: InvalidAnswer, profile: Sequence[Ranking]) -> MechanismError:
        return self.function.failure(f"returned {fault}", profile)


def command(program: str | Sequence[str], *, answer_timeout: float | None = None) -> Mechanism:
    """An outside program as a mechanism. Text is split as a shell would, but no shell runs."""
    try:
        words = shlex.split(program) if isinstance(program, str) else list(map(str, program))
    except ValueError as error:
        raise InputError(f"cannot split the command {brief(program)}: {error}") from None
    if not words:
        raise InputError("the command is empty")
    if answer_timeout is not None and not answer_timeout > 0:
        raise InputError("the answer timeout must be a positive number of seconds")
    client = Client(words, answer_timeout)
    return Program(name=client.name, function=client)


def clients_of(mechanism: Mechanism) -> list[Client]:
    return list(
        dict.fromkeys(leaf.function for leaf in mechanism.leaves if isinstance(leaf, Program))
    )


@contextmanager
def started(
    mechanism: Mechanism, tick: Callable[[], None] = lambda: None, timeout: float | None = None
) -> Iterator[None]:
    """Keeps the mechanism's programs running, if it has any."""
    with ExitStack() as stack:
        for client in clients_of(mechanism):
            stack.enter_context(client.running(tick, timeout))
        yield
