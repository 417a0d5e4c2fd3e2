"""Decides where shards run, and skips those that a checkpoint already holds."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from mechanisms.fingerprints import fingerprint
from mechanisms.programs import clients_of
from small_cases.errors import InputError
from verifier.files.domains import domain_to_json
from verifier.files.settings import setting_to_json
from verifier.pools import Pool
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
        saved, name = (
            self.checkpoint,
            f"n={question.setting.n} m={question.setting.m} {phase.name} of {phase.count}",
        )
        missing = (
            number for number in range(phase.count) if saved is None or (name, number) not in saved
        )
        if self.cluster is not None and phase.can_travel:
            fresh = self.cluster.run(phase.task, missing, watch)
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
    # One call loads the neighbours that a function imports only when it runs.
    first.mechanism.lottery(first.space[0], first.setting)
    with ExitStack() as stack:
        saved = cluster = None
        if checkpoint is not None:
            saved = stack.enter_context(
                checkpoints.opened(checkpoint, _options(questions), fingerprint(first.mechanism))
            )
        if scheduler is not None:
            from verifier.sharding.clusters import connected

            cluster = stack.enter_context(connected(scheduler, first.mechanism))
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
