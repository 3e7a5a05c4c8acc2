// As floating_base.hpp, on one 64-bit integer. Products wrap modulo 2^64; the remainder that they
// yield is small, and so exact.
#pragma once

#include "routines.hpp"

namespace hgm {
namespace {

struct IntegerBase {
    using Vector = SignedLimb;
    using Scalar = SignedLimb;
    using Double = SignedWide;
    static constexpr size_t LANES = 1;

    Limb q;
    double inverse;

    explicit IntegerBase(const Limb* bases) : q(*bases), inverse(1 / double(q)) {}

    Vector take(Vector x, Vector& digit) const { return take(double(x), Limb(x), digit); }

    Vector take(Double x, Vector& digit) const {
        const double size =
            double(SignedLimb(x >> 48)) * 0x1p48 + double(SignedLimb(Limb(x) << 16 >> 16));
        return take(size, Limb(x), digit);
    }

    static Double product(Vector x, Vector y) { return Double(x) * y; }

    template <size_t COUNT>
    static void dots(const Vector* const* x, const Vector* y, size_t length, Double* out) {
        for (size_t k = 0; k < COUNT; ++k) {
            Double even = 0, odd = 0;
            for (size_t j = 0; j < length; j += 2)
                even += product(x[k][j], y[j]), odd += product(x[k][j + 1], y[j + 1]);
            out[k] = even + odd;
        }
    }

    static Vector load(const Scalar* at) { return *at; }

    struct Column {
        Vector high, low;
    };
    static Column column(const Scalar* const* rows, const Scalar* factors, size_t count, size_t i) {
        Double sum = 0;
        for (size_t r = 0; r < count; ++r) sum += product(rows[r][i], factors[r]);
        return {Vector(sum >> 48), Vector(Limb(sum) << 16 >> 16)};
    }

    static Vector take_carry(Vector& x) {
        const Vector carry = (x + (Vector(1) << 47)) >> 48;
        x -= carry * (Vector(1) << 48);
        return carry;
    }

    static Vector shifted(Vector before, Vector) { return before; }

private:
    Vector take(double size, Limb low_bits, Vector& digit) const {
        const Vector quotient = Vector(size * inverse + __builtin_copysign(0.5, size));
        digit += Vector(low_bits - Limb(quotient) * q);
        return quotient;
    }
};

}  // namespace
}  // namespace hgm
