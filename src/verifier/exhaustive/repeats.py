"""Which profiles to evaluate again, to catch a mechanism that samples instead of answering."""

import random
import sys

_ALWAYS_REPEATED = 64
_ONE_IN = 61  # A prime, so that the sample meets every report of every agent.


def generator_states() -> object:
    """The state of the shared random generators of Python and NumPy."""
    numpy_random = sys.modules.get("numpy.random")
    state = numpy_random.get_state() if numpy_random else ("", memoryview(b""))
    return random.getstate(), state[1].tobytes(), state[2:]


def profiles_to_repeat(count: int, states_before: object) -> list[int]:
    """Numbers below `count`, last first, which also upsets a mechanism that keeps state.

    Drawing random numbers is no fault in itself, since a mechanism may seed them from the
    profile. But it is reason enough to repeat everything.
    """
    if generator_states() != states_before:
        return list(range(count - 1, -1, -1)) * 3
    return sorted({*range(0, count, _ONE_IN), *range(min(count, _ALWAYS_REPEATED))}, reverse=True)
