"""The accumulating remainder forest (the paper's Theorem 2.1), for leaves polynomial in k."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from hgmpipe.kernel.native import Residues, native
from hgmpipe.kernel.ring import Ring
from hgmpipe.kernel.words import Words, limbs_for, to_words

# Entry i of the product of two nodes is the sum of left[a]·right[b] over the (a, b) of row i.
Rule = Sequence[Sequence[tuple[int, int]]]


class Growth(NamedTuple):
    """Each entry of the product of leaves i..j is below 2^(extra + Σ bits(k)) in size.

    Here bits(k) = constant + degree·log₂(k + shift).
    """

    constant: float
    degree: float
    shift: float
    extra: float


@dataclass(frozen=True)
class Recurrence:
    """The products initial · leaf(1) ⋯ leaf(k), where a node is a list of integers."""

    rule: Rule  # must be associative
    identity: Sequence[int]
    initial: Sequence[int]
    leaf: Callable[[int], Sequence[int]]
    degrees: Sequence[int]  # of each entry of the leaf, as a polynomial in k
    growth: Growth
    orders: Sequence[int]  # entry i is wanted modulo p^(e − orders[i]) only
    # A factor of every product of n consecutive leaves. If it is given, the node of each prime may
    # have been divided by a power of one such factor.
    common_factor: Callable[[int], int] | None = None


def remainder_forest(
    recurrence: Recurrence, ring: Ring, cuts: Words, max_tree_limbs: int
) -> list[Residues]:
    """The entries of the product up to leaf cuts[i], modulo p_i^e. The cuts must not decrease."""
    growth, spare_bits = recurrence.growth, native.SPARE_BITS
    last = int(cuts[-1]) if len(cuts) else 0
    samples = [recurrence.leaf(k) for k in range(1, max(recurrence.degrees) + 2)]
    tables = [
        _differences([leaf[entry] for leaf in samples[: degree + 1]])
        for entry, degree in enumerate(recurrence.degrees)
    ]
    # f(k) = Σ_j Δ^j f(1)·binom(k − 1, j), so every leaf fits, whatever `growth` claims.
    binomials = [comb(max(last - 1, 0), j) for j in range(len(samples))]
    largest = max(sum(abs(d) * binomials[j] for j, d in enumerate(table)) for table in tables)
    limbs = limbs_for(largest.bit_length() + spare_bits)
    differences = [to_words(table, limbs) for table in tables]
    factor = recurrence.common_factor
    return native.remainder_forest(
        recurrence.rule,
        to_words(recurrence.identity, spare_bits=spare_bits),
        to_words(recurrence.initial, spare_bits=spare_bits),
        differences,
        growth,
        recurrence.orders,
        factor and (lambda leaves: to_words([factor(leaves)], spare_bits=spare_bits)),
        ring.native,
        np.ascontiguousarray(cuts, np.uint64),
        max_tree_limbs,
    )


def _differences(values: list[int]) -> list[int]:
    """f(1), Δf(1), Δ²f(1), … from f(1), f(2), …."""
    result = []
    while values:
        result.append(values[0])
        values = [b - a for a, b in pairwise(values)]
    return result
