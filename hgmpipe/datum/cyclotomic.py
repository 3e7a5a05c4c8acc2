"""Arithmetic of the cyclotomic polynomials Φ_n. Every n here is small."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import gcd, isqrt, prod

MAX_DEGREE = 200
MAX_INDEX = 840  # the largest n with φ(n) ≤ MAX_DEGREE


@cache
def prime_divisors(n: int) -> tuple[int, ...]:
    """The primes that divide n, ascending."""
    primes = []
    for p in range(2, isqrt(n) + 1):
        if n % p == 0:
            primes.append(p)
            while n % p == 0:
                n //= p
    return (*primes, n) if n > 1 else tuple(primes)


@cache
def totient(n: int) -> int:
    """φ(n), the degree of Φ_n."""
    primes = prime_divisors(n)
    return n // prod(primes) * prod(p - 1 for p in primes)


def units(n: int) -> list[int]:
    """The k in [0, n) that are prime to n, ascending."""
    return [k for k in range(n) if gcd(k, n) == 1]


@cache
def root_angles(n: int) -> tuple[Fraction, ...]:
    """The x in [0, 1) for which exp(2πix) is a root of Φ_n, ascending."""
    return tuple(Fraction(k, n) for k in units(n))


@cache
def binomial_exponents(n: int) -> tuple[tuple[int, int], ...]:
    """The pairs (d, μ(n/d)) with μ(n/d) ≠ 0, so that Φ_n = ∏ (x^d − 1)^μ(n/d)."""
    primes = prime_divisors(n)
    return tuple(
        (n // prod(subset), (-1) ** size)
        for size in range(len(primes) + 1)
        for subset in combinations(primes, size)
    )


def total_degree(indices: Iterable[int]) -> int:
    """The degree of ∏ Φ_n over the indices."""
    return sum(map(totient, indices))
