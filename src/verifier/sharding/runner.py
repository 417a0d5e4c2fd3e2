"""Decides where shards run, and skips those that a checkpoint already holds."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from mechanisms.fingerprints import answers_digest, source_digest
from mechanisms.programs import clients_of
from small_cases.errors import InputError
from verifier.files.domains import domain_to_json
from verifier.files.settings import setting_to_json
from verifier.pools import Pool, for_python_code
from verifier.questions import Question
from verifier.sharding import checkpoints
from verifier.watch import Watch

if TYPE_CHECKING:
    from verifier.sharding.clusters import Cluster

Value = TypeVar("Value")


@dataclass(frozen=True)
class Phase(Generic[Value]):
    """Shards 0..count-1. Each is a pure function of its number; `name` says which function."""

    name: str
    count: int
    task: Callable[[int], Value]
    to_json: Callable[[Value], Any]
    from_json: Callable[[Any], Value]
    # Whether the task needs nothing of this process's memory.
    can_travel: bool = True


@dataclass(frozen=True)
class Runner:
    checkpoint: checkpoints.Checkpoint | None = None
    cluster: "Cluster | None" = None

    def run(
        self, phase: Phase[Value], question: Question, pool: Pool, watch: Watch
    ) -> Generator[Value, None, None]:
        """Every shard's result, in order."""
        saved, size = self.checkpoint, f"n={question.setting.n} m={question.setting.m}"
        answers = "" if saved is None and self.cluster is None else _answers(question, watch)
        name = f"{size} {phase.name} of {phase.count}"
        if saved is not None:
            name = saved.phase_for(name, answers)
        missing = (
            number for number in range(phase.count) if saved is None or (name, number) not in saved
        )
        if self.cluster is not None and phase.can_travel:
            from verifier.sharding.parcels import packed

            fresh = self.cluster.run(packed(phase.task, question, answers), missing, watch)
        else:
            fresh = pool(phase.task, missing, question.workers, watch)
        with closing(fresh):
            for number in range(phase.count):
                if saved is not None and (name, number) in saved:
                    result = phase.from_json(saved.read(name, number))
                else:
                    result = next(fresh)
                    if saved is not None:
                        saved.write(name, number, phase.to_json(result))
                yield result
                watch.tick(1)


def _answers(question: Question, watch: Watch) -> str:
    task = partial(answers_digest, question.mechanism)
    (digest,) = for_python_code(question.mechanism)(task, [question.space], 1, watch)
    return str(digest)


@contextmanager
def runner_for(
    questions: Sequence[Question], checkpoint: Path | None, scheduler: str | None
) -> Iterator[Runner]:
    first = questions[0]
    if checkpoint is None and scheduler is None:
        yield Runner()
        return
    if scheduler is not None and clients_of(first.mechanism):
        raise InputError("an outside program (--command) cannot be sent to a cluster")
    with ExitStack() as stack:
        saved = cluster = None
        if checkpoint is not None:
            saved = stack.enter_context(
                checkpoints.opened(checkpoint, _options(questions), source_digest(first.mechanism))
            )
        if scheduler is not None:
            from verifier.sharding.clusters import connected

            cluster = stack.enter_context(connected(scheduler))
        yield Runner(saved, cluster)


def _options(questions: Sequence[Question]) -> dict[str, Any]:
    """All that a shard's result depends on. The workers and the time-out are not among it."""
    first = questions[0]
    return {
        "mechanism": first.mechanism.name,
        "sizes or market": [setting_to_json(each.setting) for each in questions],
        "domain": domain_to_json(first.space.domain),
        "properties": [each.name for each in first.properties],
        "bound": first.limit and first.limit.text,
        "count": first.count,
        "symmetry": first.symmetry and sorted(first.symmetries),
    }
