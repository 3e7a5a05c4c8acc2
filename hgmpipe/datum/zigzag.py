"""The zigzag: walk through α and β in order, one step up at each α and one down at each β.

The Hodge number h^(i,w−i) counts the up-steps that start i above the lowest level, and the
weight w is the largest such i.
"""

from bisect import bisect
from collections.abc import Iterable
from functools import cache
from itertools import chain

from hgmpipe.datum.cyclotomic import MAX_INDEX, units


def zigzag_levels(ups: list[int], downs: list[int]) -> list[int]:
    """The level at which each up-step starts, from the `root_positions` of A and of B."""
    return [i - bisect(downs, x) for i, x in enumerate(ups)]


def root_positions(side: Iterable[int]) -> list[int]:
    """Ascending integers that compare as the side's angles do, and far faster."""
    return sorted(chain.from_iterable(map(_positions, side)))


@cache
def _positions(n: int) -> tuple[int, ...]:
    # Two different angles are at least 1/MAX_INDEX² apart.
    return tuple(k * MAX_INDEX**2 // n for k in units(n))
