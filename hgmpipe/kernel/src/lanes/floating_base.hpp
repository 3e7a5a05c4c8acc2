// Products of pieces, and division by a base q < 2^46 that differs from lane to lane, on integers
// held in doubles. docs/kernel.md gives the bounds.
#pragma once

#include <utility>

#include "routines.hpp"

namespace hgm {
namespace {

// `Isa` is as in transform/floating_field.hpp.
template <class Isa>
struct FloatingBase {
    using Vector = typename Isa::Vector;
    using Scalar = double;
    static constexpr size_t LANES = sizeof(Vector) / sizeof(double);
    struct Double {
        Vector high, low;  // their exact sum
    };

    Vector q, inverse;

    explicit FloatingBase(const Limb* bases) {
        for (size_t lane = 0; lane < LANES; ++lane) q[lane] = double(SignedLimb(bases[lane]));
        inverse = 1 / q;
    }

    // Adds the remainder of x to `digit`, and returns the quotient.
    Vector take(Vector x, Vector& digit) const {
        const Vector quotient = Isa::round(x * inverse);
        digit += Isa::fma(-quotient, q, x);
        return quotient;
    }

    Vector take(Double x, Vector& digit) const {
        digit += x.low;
        return take(x.high, digit);
    }

    static Double product(Vector x, Vector y) {
        const Vector rounded = x * y;
        return {rounded, Isa::fma(x, y, -rounded)};
    }

    // Adds x·y to a sum that started from a large constant. That fixes the last place of `high`,
    // and what a step rounds away goes to `low`.
    [[gnu::always_inline]] static inline void add_product(Double& sum, Vector x, Vector y) {
        const Vector next = Isa::fma(x, y, sum.high);
        sum.low += Isa::fma(x, y, sum.high - next);
        sum.high = next;
    }

    // Σ x[k][j]·y[j] for each of COUNT rows x[k], over at most CHUNK pieces, with |y[j]| < 2^45.1.
    // Each is taken in two sums, whose last place is 2^47.
    template <size_t COUNT, class Piece>
    [[gnu::always_inline]] static inline void dots(const Piece* const* x, const Vector* y,
                                                   size_t length, Double* out) {
        const Vector start = 0x1.8p99 - Vector{};
        Double sums[COUNT][2];
        for (auto& pair : sums) pair[0] = pair[1] = {start, Vector{}};
        for (size_t j = 0; j < length; j += 2) {
#pragma GCC unroll 8
            for (size_t i = 0; i < 2 * COUNT; ++i)
                add_product(sums[i % COUNT][i / COUNT], x[i % COUNT][j + i / COUNT] - Vector{},
                            y[j + i / COUNT]);
        }
        for (const auto& [even, odd] : sums)
            *out++ = {(even.high - start) + (odd.high - start), even.low + odd.low};
    }

    static Vector load(const Scalar* at) {
        Vector x;
        __builtin_memcpy(&x, at, sizeof x);
        return x;
    }

    // Σ factors[r]·rows[r][i] = 2^48·high + low, over at most 24 pieces.
    [[gnu::always_inline]] static inline Double column(const Scalar* const* rows,
                                                       const Scalar* factors, size_t count,
                                                       size_t i) {
        Double sum{0x1.8p100 - Vector{}, -Vector{}};
        for (size_t r = 0; r < count; ++r)
            add_product(sum, load(rows[r] + i), factors[r] - Vector{});
        return {Isa::fma(sum.high, 0x1p-48 - Vector{}, -0x1.8p52 - Vector{}), sum.low};
    }

    // Takes the nearest multiple of 2^48 out of x, and returns its quotient.
    static Vector take_carry(Vector& x) {
        const Vector carry = Isa::round(x * 0x1p-48);
        x = Isa::fma(carry, -0x1p48 - Vector{}, x);
        return carry;
    }

    // The last lane of `before`, then all but the last of x.
    static Vector shifted(Vector before, Vector x) {
        return shifted(before, x, std::make_index_sequence<LANES>());
    }

private:
    template <size_t... K>
    static Vector shifted(Vector before, Vector x, std::index_sequence<K...>) {
#if defined(__clang__)
        return __builtin_shufflevector(before, x, (LANES - 1 + K)...);
#else
        return __builtin_shuffle(before, x, typename Isa::Bits{(LANES - 1 + K)...});
#endif
    }
};

}  // namespace
}  // namespace hgm
