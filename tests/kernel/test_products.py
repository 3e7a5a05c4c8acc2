"""The transform's products against GMP's, at random and at the extremes of its bounds."""

import ctypes
import platform
import random
from bisect import bisect_left
from math import sqrt

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpz

from hgmpipe.kernel import from_words, to_words
from hgmpipe.kernel.native import native

pytestmark = pytest.mark.usefixtures("variant")

SPARE = native.SPARE_BITS
ONE_TERM = [[(0, 0)]]


def twin(rule, left, right):
    return [int(sum(mpz(left[a]) * right[b] for a, b in row)) for row in rule]


@pytest.fixture(params=[False, True], ids=["chosen", "modular"])
def modular(request):
    """Whether the number-theoretic transform is forced."""
    return request.param


def multiply(rule, left, left_limbs, right, right_limbs, modular=False):
    words = to_words(left, left_limbs), to_words(right, right_limbs)
    return from_words(native.sum_products(rule, *words, 0, modular=modular))


def random_rule(rng, entries):
    def pair():
        return rng.randrange(entries), rng.randrange(entries)

    return [[pair() for _ in range(rng.randint(1, 10))] for _ in range(rng.randint(1, 3))]


def awkward(rng, bits):
    """Random bits, or long runs of ones and zeros, which make long carries."""
    if rng.random() < 0.5:
        return rng.getrandbits(bits)
    return abs((1 << bits) - 1 - sum(1 << rng.randrange(bits) for _ in range(rng.randrange(2))))


def signed(rng, limbs, count):
    return [rng.choice([1, -1]) * awkward(rng, 64 * limbs - SPARE) for _ in range(count)]


def test_sums_of_signed_products(modular):
    rng = random.Random(1)
    for _ in range(150):
        m, n = (int(2 ** rng.uniform(0, 12)) for _ in range(2))
        rule, left, right = random_rule(rng, 3), signed(rng, m, 3), signed(rng, n, 3)
        assert multiply(rule, left, m, right, n, modular) == twin(rule, left, right)


def test_fractions_times_integers_are_within_three_units(modular):
    rng = random.Random(2)
    for _ in range(100):
        size = rng.choice([2 ** rng.randint(1, 12), rng.randint(2, 3000)])
        n = rng.randint(1, size - 1)
        precision = rng.choice([size - n, rng.randint(1, size - n)])
        rule, right = random_rule(rng, 3), signed(rng, n, 3)
        left = [awkward(rng, 64 * size) for _ in range(3)]
        words = to_words(left, size), to_words(right, n)
        found = native.sum_products(rule, *words, precision, modular=modular)
        for value, exact in zip(from_words(found), twin(rule, left, right), strict=True):
            error = (value - (exact >> 64 * (size - precision))) % (1 << 64 * precision)
            assert min(error, (1 << 64 * precision) - error) <= 3


def assert_wrapped(rule, left, right, limbs):
    modulus = (1 << 64 * limbs) + 1
    found = from_words(native.wrapped_products(rule, to_words(left), to_words(right), limbs))
    for value, exact in zip(found, twin(rule, left, right), strict=True):
        right_class, centred = (value - exact) % modulus == 0, abs(value) < modulus // 2 + 2**48
        assert right_class
        assert centred


def test_wrapped_products():
    rng = random.Random(6)
    for _ in range(150):
        limbs = rng.choice([7, 8]) << rng.randint(0, 9)
        sizes = [limbs, limbs, rng.randint(1, limbs), rng.randint(1, 3 * limbs)]
        left, right = (
            [rng.choice([1, -1]) * awkward(rng, 64 * size - 1) for _ in range(3)]
            for size in rng.sample(sizes, 2)
        )
        assert_wrapped(random_rule(rng, 3), left, right, limbs)


@pytest.mark.parametrize("limbs", [28, 32, 1792, 2048])
def test_wrapped_products_at_the_ends_of_their_range(limbs):
    half = 1 << 64 * limbs - 1
    ends = [-half, 1 - half, half - 1, half >> 1, -1, 0, 1, 2]
    for x in [*ends, half, half + 1, -1 - half]:
        assert_wrapped([[(0, b)] for b in range(len(ends))], [x], ends, limbs)


def test_a_wrapped_product_past_the_fourier_bound():
    x = repeated_digit(2**15 - 1, 16, 2**12)
    assert_wrapped([[(0, 0)] * 40], [x], [-x], 2**12)


@pytest.mark.parametrize("limbs", [7 * 2**11, 2**10])
def test_a_carry_along_a_whole_fourier_product(limbs):
    """(2^n − 1)(2^n + 1) is all ones, in digits of 14 bits and of 16."""
    assert native.transform_shape(2 * limbs, limbs, 12)[1] == (16 if limbs == 2**10 else 14)
    power = 1 << 64 * limbs - SPARE - 1
    rule, left, right = (
        [[(0, 0)] * 12, [(0, 1)], [(0, 0), (1, 2)]],
        [power - 1, 1],
        [power + 1, -power - 1, 1],
    )
    exact = multiply(rule, left, limbs, right, limbs) == twin(rule, left, right)
    assert exact


@pytest.mark.parametrize("exponent", range(3, 15))
def test_all_ones_on_each_side_of_each_length(exponent, modular):
    for limbs in (7 * 2**exponent // 8, 7 * 2**exponent // 8 + 1, 2**exponent, 2**exponent + 1):
        ones = (1 << 64 * limbs - SPARE) - 1
        rule = [[(0, 0)] * 9, [(0, 1)] * 9, [(1, 1), (0, 2)]]
        values = [ones, -ones, -1]
        assert multiply(rule, values, limbs, values, limbs, modular) == twin(rule, values, values)


@pytest.mark.parametrize(("limbs", "primes"), [(2**12, 3), (2**12 + 1, 4), (2**15, 4)])
def test_all_ones_where_three_primes_give_way_to_four(limbs, primes):
    """2^20 products of limbs is the most that three primes tell apart. 2^23 would wrap."""
    assert native.transform_shape(2 * limbs, limbs, 256)[2] == primes
    ones = (1 << 64 * limbs - SPARE) - 1
    found = multiply([[(0, 0)] * 256], [ones], limbs, [ones], limbs, modular=True)
    assert found == [256 * int(mpz(ones) ** 2)]


@pytest.mark.parametrize("size", [2**k + 1 for k in range(15, 20)])
def test_all_ones_at_each_long_length(size):
    assert_product_of_ones(size // 2, size - size // 2)


@pytest.mark.parametrize(("limbs", "primes"), [(2**20, 3), (2**20 + 1, 4)])
def test_all_ones_where_one_product_needs_four_primes(limbs, primes):
    assert native.transform_shape(2 * limbs, limbs, 1)[2] == primes
    assert_product_of_ones(limbs, limbs)


def assert_product_of_ones(m, n):
    a, b = 64 * m - SPARE, 64 * n - SPARE
    (found,) = multiply(ONE_TERM, [(1 << a) - 1], m, [(1 << b) - 1], n, modular=True)
    right = found == (1 << a + b) - (1 << a) - (1 << b) + 1  # too long for pytest to print
    assert right


def repeated_digit(digit, bits, limbs):
    count = (64 * limbs - SPARE - 1) // bits
    return int(digit * (((mpz(1) << bits * count) - 1) // (2**bits - 1)))


@pytest.mark.parametrize(("bits", "limbs", "terms"), [(16, 2**11, 8), (14, 7 * 2**11, 12)])
def test_the_largest_digits_on_each_side_of_the_fourier_bound(bits, limbs, terms):
    """Equal digits give the largest coefficients for their norm, and the largest rounding errors.

    Digits past about 0.36·2^bits break the bound at these sizes, and go to the other transform.
    """
    assert native.transform_shape(2 * limbs, limbs, terms)[1] == bits
    for share in (0.25, 0.3, 0.34, 0.36, 0.38, 0.4, 0.4999, 0.5):
        x = repeated_digit(int(share * 2**bits), bits, limbs)
        found = multiply([[(0, 0)] * terms, [(0, 1)]], [x], limbs, [x, -x], limbs)
        square = int(mpz(x) ** 2)
        assert found == [terms * square, -square]


def longest_factor(size, bits):
    """The most limbs that the shorter factor can have in a Fourier product with these digits."""
    return bisect_left(
        range(1, size // 2 + 1), True, key=lambda n: native.transform_shape(size, n, 1)[1] < bits
    )


@pytest.mark.parametrize(
    ("bits", "words"), [(16, 2**k) for k in range(6, 21)] + [(14, 2**k) for k in range(16, 21)]
)
def test_the_largest_digits_that_the_bound_admits_at_each_fourier_length(bits, words):
    """In signed digits an operand of all ones is nearly all zeros. Equal digits take its place."""
    size = words * bits // 16
    n = longest_factor(size, bits)
    assert native.transform_shape(size, n, 1) == [words, bits, 0]
    stages = (words.bit_length() + 1) // 2
    count = 64 / bits * sqrt(n * (size - n))  # ‖x‖·‖y‖ is under count·digit²
    digit = min(int(sqrt(2**52 / (15 * stages + 4) / count)), 2 ** (bits - 1) - 1)
    x, y = repeated_digit(digit, bits, size - n), repeated_digit(digit, bits, n)
    right = multiply(ONE_TERM, [x], size - n, [y], n) == [int(mpz(x) * y)]
    assert right


def test_no_fourier_transform_is_longer_than_its_table_of_roots():
    assert native.transform_shape(2**20, 100, 1) == [2**20, 16, 0]
    assert native.transform_shape(2**20 + 1, 100, 1) == [2**21, 0, 3]


def test_random_digits_at_each_change_of_transform():
    rng, seen = random.Random(4), set()
    for terms, exponent in [(1, 14), (1, 15), (8, 11), (8, 12), (64, 12), (64, 13)]:
        limbs = 7 * 2**exponent // 8
        seen.add(native.transform_shape(2 * limbs, limbs, terms)[1])
        x, y = (rng.getrandbits(64 * limbs - SPARE) for _ in range(2))
        assert multiply([[(0, 0)] * terms], [x], limbs, [-y], limbs) == [-terms * int(mpz(x) * y)]
    assert seen == {16, 14, 0}


def test_roots_of_unity_are_as_close_as_the_proof_assumes():
    rng = random.Random(5)
    turns = [rng.getrandbits(24) << 40 for _ in range(2000)]
    turns += [(k * 2**61 + d * 2**40) % 2**64 for k in range(8) for d in (-1, 0, 1)]
    with gmpy2.context(precision=120):
        allowed = gmpy2.exp2(-54) + gmpy2.exp2(-60)
        for turn in turns:
            sine, cosine = gmpy2.sin_cos(gmpy2.const_pi() * turn / 2**63)
            real, imaginary = native.unit_root(turn)
            assert abs(real - cosine) <= allowed
            assert abs(imaginary - sine) <= allowed


def test_sizes_past_the_bounds_are_refused():
    assert native.transform_shape(2**32, 2**31, 256) == [2**32, 0, 4]
    for size, shorter, terms in [(2**32 + 1, 1, 1), (2**32, 2**31, 513)]:
        with pytest.raises(OverflowError, match="too large"):
            native.transform_shape(size, shorter, terms)


def test_a_fraction_too_short_for_its_product_is_refused():
    ones = np.ones((1, 100), np.uint64)
    with pytest.raises(RuntimeError, match="too short"):
        native.sum_products(ONE_TERM, ones, ones, 1)


def test_another_rounding_mode_is_refused():
    libc, ones = ctypes.CDLL(None), np.ones((1, 100), np.uint64)
    toward_zero = 0xC00 if platform.machine() == "x86_64" else 0xC00000
    assert libc.fesetround(toward_zero) == 0
    try:
        with pytest.raises(RuntimeError, match="round to nearest"):
            native.sum_products(ONE_TERM, ones, ones, 0)
    finally:
        libc.fesetround(0)


def test_reciprocals_are_within_four_units():
    rng = random.Random(3)
    for _ in range(120):
        bits = int(2 ** rng.uniform(2, 17.5))
        modulus = rng.choice([awkward(rng, bits), 1 << bits, 1 << bits // 64 * 64]) + 2
        precision = int(2 ** rng.uniform(0, 13))
        words = native.reciprocal(to_words([modulus], spare_bits=SPARE), precision)
        found = int.from_bytes(words.tobytes(), "little")
        assert abs(found - (mpz(1) << 64 * precision) // modulus) <= 4
