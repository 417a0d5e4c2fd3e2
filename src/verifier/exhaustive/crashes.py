"""Finds the profile at which a mechanism ends its whole process."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from mechanisms.failures import MechanismError
from small_cases.rankings import Profile
from verifier.pools import WorkerLost, in_forks
from verifier.questions import Question
from verifier.watch import Watch


@contextmanager
def explaining_crashes(
    question: Question, profiles_of: Callable[[Any], Iterable[Profile]], watch: Watch
) -> Iterator[None]:
    """If workers keep dying on one task, go through its profiles once more, leaving a trail."""
    try:
        yield
    except WorkerLost as loss:
        profiles = list(profiles_of(loss.item))
        if not profiles:
            raise
        current = multiprocessing.RawValue("q", 0)

        def retrace(_: None) -> None:
            for current.value, profile in enumerate(profiles):
                question.mechanism.lottery(profile, question.setting)

        try:
            list(in_forks(retrace, [None], 1, watch))
        except WorkerLost as again:
            message = (
                f"{question.mechanism.name} exited or crashed its process (status {again.status})"
            )
            raise MechanismError.at(message, profiles[current.value]) from None
        raise
