"""Digests of a mechanism, so that work on another is never mistaken for work on it.

Checkpoints store these digests. A change to what they cover makes stored ones unusable.
"""

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from mechanisms.base import Mechanism
from mechanisms.combinations import Mixture, Perturbed
from mechanisms.footprints import Footprint
from mechanisms.programs import Program
from mechanisms.tables import TableRule
from small_cases.domains import ProfileSpace

_PROBES = 200


def source_digest(mechanism: Mechanism) -> str:
    footprint = Footprint(mechanism)
    files = sorted(footprint.files.contents.items())
    return _digest([*_structure(mechanism), *footprint.description, *files])


def answers_digest(mechanism: Mechanism, space: ProfileSpace) -> str:
    """Of its answers at some fixed profiles. This notices what no reading of the source can."""
    if all(leaf.built_in or isinstance(leaf, TableRule) for leaf in mechanism.leaves):
        return ""
    width = space.size.bit_length() // 8 + 8
    draws = (hashlib.shake_128(b"%d" % k).digest(width) for k in range(_PROBES))
    numbers = sorted({int.from_bytes(each) % space.size for each in draws})
    lotteries = mechanism.lotteries([space[k] for k in numbers], space.setting)
    chances = (chance for each in lotteries for share in each.shares for chance in share)
    return _digest(f"{each.numerator:x}/{each.denominator:x}" for each in chances)[:16]


def _digest(parts: Iterable[object]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(ascii(part).encode() + b"\n")
    return digest.hexdigest()


def _structure(mechanism: Mechanism) -> Iterator[object]:
    yield mechanism.name, mechanism.origin, sorted(mechanism.adaptation.items())
    if isinstance(mechanism, Mixture):
        yield "mixture", [str(weight) for weight, _ in mechanism.parts]
        for _, part in mechanism.parts:
            yield from _structure(part)
    elif isinstance(mechanism, Perturbed):
        yield "epsilon", str(mechanism.epsilon)
        yield from _structure(mechanism.base)
    elif isinstance(mechanism, TableRule):
        yield [[list(map(str, share)) for share in each.shares] for each in mechanism.answers]
        yield list(map(int, mechanism.entries))
    elif isinstance(mechanism, Program):
        for word in mechanism.function.words:
            yield Path(word).read_bytes() if Path(word[:255]).is_file() else word
