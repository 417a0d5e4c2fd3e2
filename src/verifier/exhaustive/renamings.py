"""Where a renaming sends the number of a profile."""

from collections.abc import Iterator

from properties.symmetry import Anonymity, Permutation, Symmetry
from verifier.exhaustive.layout import Array, Layout


def renaming_tables(
    symmetry: Symmetry, layout: Layout
) -> Iterator[tuple[Permutation, list[Array]]]:
    """For each renaming and agent, [0, ranking] → what it adds to the renamed profile's number.

    A ranking that leaves the domain makes the whole sum negative.
    """
    place_values = layout.place_values
    for permutation in symmetry.renamings(layout.space):
        if isinstance(symmetry, Anonymity):
            yield permutation, [place_values[image][None] for image in permutation]
        else:
            images = symmetry.rename_profile(tuple(layout.rankings), permutation)
            numbers = [layout.number.get(image, -1) for image in images]
            yield permutation, [own[numbers][None] for own in place_values]
