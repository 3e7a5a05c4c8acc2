"""The trace formula summed term by term, in O(p) operations (the paper's Definition 4.7).

In its gamma-vector form, with s = m/(1 − p), y = z/M and [y] the Teichmüller lift,

    H_p = 1/(1 − p) · Σ_{m=0}^{p−2} (−p)^(Σ γ_n{ns}) · p^(D + ξ_m) · ∏_n Γ_p({ns})^γ_n · [y]^m.

It serves the primes that are too small for the trees, and it checks the others: it shares with the
trees nothing but the arithmetic modulo p^e.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from math import factorial, gcd, prod

from hgmpipe.datum import Datum
from hgmpipe.kernel import direct_sums, from_words
from hgmpipe.traces.ranges import oriented, trace_precision, valuation_shift


def direct_traces(datum: Datum, z: Fraction, primes: Sequence[int]) -> list[int]:
    """H_p at primes that are not wild and at which z is a unit."""
    datum, z = oriented(datum, z)
    y = z / datum.M
    least, threshold = trace_precision(datum), 4 * datum.degree**2

    def route(p: int) -> tuple[int, bool]:
        precision = least if p > threshold else lifting_precision(datum, p)
        return precision, p > precision + 2

    traces: list[int] = []
    for (precision, compiled), group in groupby(map(int, primes), route):
        if compiled:
            traces += _compiled_sums(datum, y, [*group], precision)
        else:
            traces += [plain_sum(datum, y, p, precision) for p in group]
    return traces


def lifting_precision(datum: Datum, p: int) -> int:
    """The least e with p^e > 2r·p^(w/2)."""
    precision = trace_precision(datum)
    while p ** (2 * precision - datum.weight) <= 4 * datum.degree**2:
        precision += 1
    return precision


def _compiled_sums(datum: Datum, y: Fraction, primes: list[int], precision: int) -> list[int]:
    above, below = y.as_integer_ratio()
    residues = [above * pow(below, -1, p) % p for p in primes]
    gamma, shift = list(datum.gamma_exponents.items()), valuation_shift(datum)
    return from_words(direct_sums(gamma, datum.B, shift, primes, residues, precision))


def plain_sum(datum: Datum, y: Fraction, p: int, precision: int) -> int:
    """The twin of the compiled sum. Unlike that, it serves primes below the precision too."""
    modulus, order = p**precision, p - 1
    gamma = _gamma_values(p, precision)
    teichmueller = pow(y.numerator * pow(y.denominator, -1, modulus), modulus // p, modulus)
    total = 0
    for m in range(order):
        factors = [(-n * m % order, exponent) for n, exponent in datum.gamma_exponents.items()]
        eta = sum(index * exponent for index, exponent in factors) // order
        valuation = eta + valuation_shift(datum) - datum.B.count(order // gcd(m, order))
        if valuation < precision:
            unit = prod(pow(gamma[index], exponent, modulus) for index, exponent in factors)
            total += (-1) ** (eta % 2) * p**valuation * unit * pow(teichmueller, m, modulus)
    trace = total * pow(1 - p, -1, modulus) % modulus
    return int(trace - modulus if 2 * trace > modulus else trace)


@lru_cache(maxsize=256)
def _gamma_values(p: int, precision: int) -> list[int]:
    """Γ_p(i/(p − 1)) modulo p^precision, for 0 ≤ i < p − 1."""
    modulus: int = p**precision

    def rising(t: int, a: int) -> int:
        """Γ_p(pt + a)/Γ_p(pt), for 0 < a ≤ p."""
        return (-1 if a % 2 else 1) * prod(range(p * t + 1, p * t + a)) % modulus

    # Mahler's expansion of t ↦ Γ_p(pt). For odd p its k-th coefficient has valuation at least
    # k(1 − 1/p) − log_p(k + 1) − 1, so these are all that matter.
    values, mahler = [1], []
    for t in range(2 * precision + 8):
        values.append(values[-1] * rising(t, p) % modulus)
    while values:
        mahler.append(values[0])
        values = [b - a for a, b in pairwise(values)]

    table = [1]
    denominator = factorial(len(mahler))  # clears those of the binomial coefficients
    for i in range(1, p - 1):
        t, a = divmod(i * pow(p - 1, -1, modulus) % modulus, p)
        value, weight = 0, 1
        for k in reversed(range(len(mahler))):
            weight *= k + 1
            value = (value * (t - k) + mahler[k] * weight) % (modulus * denominator)
        table.append(value // denominator * rising(t, a) % modulus)
    return table
