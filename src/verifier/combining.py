"""The public ways to build one mechanism from others."""

import os
from collections.abc import Iterable
from pathlib import Path

from mechanisms.adapters import adapted
from mechanisms.base import Mechanism
from mechanisms.catalogue import is_built_in
from mechanisms.combinations import Mixture, Perturbed
from mechanisms.loading import MechanismLike
from mechanisms.loading import load as load_code
from small_cases.errors import InputError


def load(source: MechanismLike) -> Mechanism:
    """Any mechanism: code, or the file of a rule table."""
    if isinstance(source, Path) or (isinstance(source, str) and _is_table(source)):
        from verifier.files.rules import read_rule

        return read_rule(Path(source))
    return load_code(source)


def _is_table(name: str) -> bool:
    if is_built_in(name) or name.endswith(".py"):
        return False
    return name.lower().endswith(".json") or os.path.isfile(name)


def mixture(parts: Iterable[tuple[object, MechanismLike]]) -> Mechanism:
    """The mechanism that follows each part with its weight.

    >>> mixture([("1/3", "borda"), ("2/3", "plurality")])
    <mechanism 1/3 borda + 2/3 plurality>
    """
    pairs = list(parts)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("a mixture is a list of (weight, mechanism) pairs")
    return Mixture.of([(weight, load(part)) for weight, part in pairs])


def with_epsilon(mechanism: MechanismLike, epsilon: object) -> Mechanism:
    """The ε-construction (Theorems 3.6 and 3.7): lex-truthful if `mechanism` is pseudomonotone."""
    return Perturbed.of(load(mechanism), epsilon)


def adapt(
    mechanism: MechanismLike, *, ties: str | None = None, rationalize: int | None = None
) -> Mechanism:
    """Outside code whose tied winners go to the "lowest" number or to an even "lottery", and whose
    floats stand for the nearest fractions with a denominator up to `rationalize`.
    """
    return adapted(load(mechanism), ties, rationalize)


def subject_of(mechanism: MechanismLike, epsilon: object) -> Mechanism:
    return load(mechanism) if epsilon is None else with_epsilon(mechanism, epsilon)
