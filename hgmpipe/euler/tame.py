"""The factor at a prime where k = v_p(z) ≠ 0. Here 0 ∉ α, and y is the unit part of z/M.

Take B if k > 0 and A if k < 0. Each distinct index n there that divides k gives one factor

    F_n = ∏ (1 − S(x)·T^f),   over the orbits under p of the x with denominator n, each of length f.

S(x) is one term of the trace formula, so F_n costs O(p) operations, whatever f is.
"""

from fractions import Fraction
from math import comb

from hgmpipe.datum import Datum
from hgmpipe.datum.cyclotomic import totient, units
from hgmpipe.euler.padic import centred, precision_for, require_within_reach, symbol
from hgmpipe.euler.polynomials import check_pure, product
from hgmpipe.euler.terms import orbit_term, orbits, step_values


def unramified_indices(datum: Datum, k: int) -> list[int]:
    return [n for n in sorted(set(datum.B if k > 0 else datum.A)) if k % n == 0]


def index_factor(datum: Datum, y: Fraction, p: int, n: int) -> list[int]:
    """F_n, checked, for an index n that is prime to p. It takes no time for n ≤ 2."""
    weight = datum.weight + 1 - (datum.A + datum.B).count(n)
    if n == 1:
        return [1, -(p ** (weight // 2))]
    if n == 2:
        # Γ_p(1/2)² = (−1)^((p+1)/2), and S(1/2) holds it to the power η.
        eta = sum(exponent for m, exponent in datum.gamma_exponents.items() if m % 2) // 2
        return [1, -symbol(-y if eta % 2 else y, p) * p ** (weight // 2)]

    degree = totient(n)
    precision = precision_for(comb(degree, degree // 2) ** 2 * p ** (degree * weight), p)
    require_within_reach(p, precision)
    modulus, points = p**precision, units(n)
    steps, factor = step_values(datum, y, p, precision, n, points), [1]
    for orbit in orbits(points, p, n):
        binomial = [1, *[0] * (len(orbit) - 1), -orbit_term(steps, orbit, modulus)]
        factor = [centred(u, modulus) for u in product(factor, binomial)]
    check_pure(factor, p**weight)
    return factor
