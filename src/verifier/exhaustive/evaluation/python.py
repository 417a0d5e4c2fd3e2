"""Evaluation of any mechanism by calling its Python code."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import PASSED_ON, failure, unrepeatable
from mechanisms.repeats import generator_states, profiles_to_repeat
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile
from small_cases.settings import Outcome
from verifier.exhaustive.batches import Batch, RowIndex, Supports
from verifier.exhaustive.layout import Fibres, Layout

_MOST_REMEMBERED = 50_000
_ENTRY_TYPES = frozenset((int, type(None)))


class _Answer(NamedTuple):
    """All that the scans need of a lottery."""

    row_keys: tuple[tuple[int, ...], ...]
    support: tuple[Outcome, ...]
    from_marginals: bool


class PythonEvaluator:
    """Validates each distinct return value once, so a profile costs little more than the call."""

    def __init__(self, mechanism: Mechanism, layout: Layout, outcomes: bool) -> None:
        self.mechanism = mechanism
        self.layout = layout
        self.keeps_outcomes = outcomes
        self._answers: list[_Answer] = []
        self._code_of_answer: dict[_Answer, int] = {}
        self._code_of_value: dict[Hashable, int] = {}
        self._call: Callable[[Any], object] = lambda p: mechanism.lottery(p, layout.setting)
        if isinstance(mechanism, Rule):
            self._call = mechanism.bind(layout.setting)

    def __call__(self, fibres: Fibres) -> Batch:
        if len(self._code_of_value) > _MOST_REMEMBERED:
            self._answers, self._code_of_answer, self._code_of_value = [], {}, {}
        profiles = list(fibres.profiles())
        states = generator_states(self.mechanism)
        codes = self._codes(self._call, profiles)
        if not all(leaf.built_in for leaf in self.mechanism.leaves):
            chosen = profiles_to_repeat(len(profiles), generator_states(self.mechanism) != states)
            again = self._codes(self._call, [profiles[number] for number in chosen])
            for number, code in zip(chosen, again, strict=True):
                if code != codes[number]:
                    raise unrepeatable(self.mechanism.name, profiles[number])
        return self._batch(codes, fibres)

    def _codes(self, call: Callable[[Any], object], profiles: Sequence[Profile]) -> list[int]:
        known = self._code_of_value
        codes: list[int] = []
        for profile in profiles:
            try:
                value = call(profile)
            except PASSED_ON:
                raise
            except BaseException as error:
                raise failure(self.mechanism.name, error, profile) from error
            key = value if type(value) is int else _key(value)
            code = known.get(key)
            if code is None:
                code = self._learn(value, profile)
                if key is not None:
                    known[key] = code
            codes.append(code)
        return codes

    def _learn(self, value: object, profile: Profile) -> int:
        if isinstance(value, Lottery):
            lottery = value
        else:
            assert isinstance(self.mechanism, Rule)
            lottery = self.mechanism.validate(value, profile, self.layout.setting)
        answer = _Answer(
            tuple(map(RowIndex.key, lottery.shares)),
            tuple(sorted(lottery.chances, key=repr)) if self.keeps_outcomes else (),
            lottery.given is None,
        )
        if answer not in self._code_of_answer:
            self._code_of_answer[answer] = len(self._answers)
            self._answers.append(answer)
        return self._code_of_answer[answer]

    def _batch(self, codes: list[int], fibres: Fibres) -> Batch:
        present, local = np.unique(np.array(codes, np.int32), return_inverse=True)
        local = local.reshape(fibres.shape[::-1]).T
        answers = [self._answers[code] for code in present]
        index = RowIndex(self.layout.m)
        row_ids = np.array([[index.add(key) for key in each.row_keys] for each in answers])
        supports = Supports(local, [each.support for each in answers])
        return Batch.of(
            row_ids.T[:, local],
            index.rows(),
            supports=supports if self.keeps_outcomes else None,
            saw_marginals=any(each.from_marginals for each in answers),
        )


def _key(value: Any) -> Hashable:
    """A key under which only values of the same meaning and validity are equal, or None.

    Python has 1 == 1.0 == True and Fraction(1, 2) == 0.5, so the value itself will not do.
    """
    kind = type(value)
    if kind is int:
        return int(value)
    if kind is Lottery:
        return _key(value.given)
    if kind is Fraction:
        return Fraction, value.numerator, value.denominator
    if kind is tuple or kind is list:
        if _ENTRY_TYPES.issuperset(map(type, value)):
            return tuple(value)
        parts = tuple(map(_key, value))
        return None if None in parts else (list, parts)
    if kind is dict:
        parts = (*map(_key, value), *map(_key, value.values()))
        return None if None in parts else (dict, parts)
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, np.ndarray):
        return _key(value.tolist())
    return None
