// Powers modulo numbers below 2^46, over any Base. Several vectors go abreast, to hide the latency.
#pragma once

#include <utility>

#include "routines.hpp"

namespace hgm {
namespace {

template <class Base>
struct LanePowers {
    using Vector = typename Base::Vector;
    using Scalar = typename Base::Scalar;
    static constexpr size_t LANES = Base::LANES, VECTORS = POWER_BATCH / LANES;

    static void run(PowerBatch& batch) { raise(batch, std::make_index_sequence<VECTORS>()); }

private:
    // For factors of size at most q, the result is below 0.6·q.
    [[gnu::always_inline]] static inline Vector multiply(const Base& base, Vector x, Vector y) {
        Vector remainder = -Vector{};
        base.take(Base::product(x, y), remainder);
        return remainder;
    }

    template <size_t... K>
    static void raise(PowerBatch& batch, std::index_sequence<K...>) {
        const Base bases[] = {Base(batch.moduli + K * LANES)...};
        Scalar numbers[2][POWER_BATCH];
        for (size_t i = 0; i < POWER_BATCH; ++i)
            numbers[0][i] = Scalar(batch.values[i]), numbers[1][i] = Scalar(batch.exponents[i]);
        const Vector one = 1 - Vector{}, x[] = {Base::load(numbers[0] + K * LANES)...};
        Vector exponents[] = {Base::load(numbers[1] + K * LANES)...}, powers[VECTORS];
        for (Vector& power : powers) power = one;
        for (int bit = batch.exponent_bits; bit--;) {
            const Vector place = Scalar(SignedLimb(1) << bit) - Vector{};
            for (size_t k = 0; k < VECTORS; ++k)
                powers[k] = multiply(bases[k], powers[k], powers[k]);
            for (size_t k = 0; k < VECTORS; ++k) {
                const auto set = exponents[k] >= place;
                exponents[k] -= set ? place : Vector{};
                powers[k] = multiply(bases[k], powers[k], set ? x[k] : one);
            }
        }
        __builtin_memcpy(numbers[0], powers, sizeof powers);
        for (size_t i = 0; i < POWER_BATCH; ++i) batch.values[i] = SignedLimb(numbers[0][i]);
    }
};

}  // namespace
}  // namespace hgm
