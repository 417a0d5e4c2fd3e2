"""Catches a mechanism that samples from its lottery instead of returning it."""

import random
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import unrepeatable
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, Ranking
from small_cases.settings import Setting

_ALWAYS_REPEATED = 64
_ALL_REPEATED = 256
_ONE_IN = 61  # A prime, so that the sample meets every report of every agent.
_PATIENCE_SECONDS = 0.2


def steady_lottery(mechanism: Mechanism, profile: Sequence[Ranking], setting: Setting) -> Lottery:
    """The answer at a profile that will be shown. Outside code must give it again and again."""
    lottery = mechanism.lottery(profile, setting)
    if all(leaf.built_in for leaf in mechanism.leaves):
        return lottery
    start = time.monotonic()
    for times in range(_ALWAYS_REPEATED):
        if times >= 3 and time.monotonic() - start > _PATIENCE_SECONDS:
            break
        if not mechanism.lottery(profile, setting).is_same_answer(lottery):
            raise unrepeatable(mechanism.name, profile)
    return lottery


def generator_states(mechanism: Mechanism) -> list[object]:
    """The states of the shared random generators, and of those that the functions can name."""
    numpy_random = sys.modules.get("numpy.random")
    states: list[object] = [random.getstate()]
    if numpy_random is not None:
        states.append(
            numpy_random.get_state()[1].tobytes() + repr(numpy_random.get_state()[2:]).encode()
        )
    for leaf in mechanism.leaves:
        for value in _within_reach(leaf.function) if isinstance(leaf, Rule) else []:
            if type(value) is random.Random:
                states.append(value.getstate())
            elif numpy_random is not None and type(value) is numpy_random.Generator:
                states.append(repr(value.bit_generator.state))
    return states


def _within_reach(function: Any) -> list[Any]:
    values = [
        *getattr(function, "__globals__", {}).values(),
        *(getattr(function, "__defaults__", None) or ()),
    ]
    for cell in getattr(function, "__closure__", None) or ():
        with suppress(ValueError):  # The cell is still empty.
            values.append(cell.cell_contents)
    return values


def profiles_to_repeat(count: int, drew_random_numbers: bool) -> list[int]:
    """Numbers below `count`, last first, which also upsets a mechanism that keeps state.

    Drawing random numbers is no fault in itself, since a mechanism may seed them from the
    profile. But it is reason enough to repeat everything.
    """
    if drew_random_numbers:
        return list(range(count - 1, -1, -1)) * 12
    return sorted({*range(0, count, _ONE_IN), *range(min(count, _ALWAYS_REPEATED))}, reverse=True)


def checked_lotteries(
    mechanism: Mechanism, profiles: Sequence[Profile], setting: Setting
) -> list[Lottery]:
    """The answers at these profiles, of which outside code must repeat some, or all if few."""
    states = generator_states(mechanism)
    lotteries = mechanism.lotteries(profiles, setting)
    if not all(leaf.built_in for leaf in mechanism.leaves):
        numbers = profiles_to_repeat(len(profiles), generator_states(mechanism) != states)
        if len(profiles) <= _ALL_REPEATED:
            numbers += [*range(len(profiles))] * max(1, 32 // len(profiles))
        again = mechanism.lotteries([profiles[number] for number in numbers], setting)
        for number, lottery in zip(numbers, again, strict=True):
            if not lottery.is_same_answer(lotteries[number]):
                raise unrepeatable(mechanism.name, profiles[number])
    return lotteries
