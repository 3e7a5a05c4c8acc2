// Products modulo Q = 2^(64·limbs) + 1. The Fourier transform gives them at a length of `limbs`,
// where the whole product may need twice that.
#include "../fourier/routines.hpp"
#include "../gmp.hpp"
#include "products.hpp"

namespace hgm {
namespace {

// x[0, size) − y, in two's complement.
void subtract_small(Limb* x, size_t size, SignedLimb y) {
    for (size_t i = 0; y && i < size; ++i) {
        const SignedWide difference = SignedWide(x[i]) - y;
        x[i] = Limb(difference), y = -SignedLimb(difference >> 64);
    }
}

// The alternating sum of the pieces of `limbs` limbs, in one limb more.
Integers folded(const Integers& x, size_t limbs) {
    const size_t pieces = (x.size + limbs - 1) / limbs;
    const Integers whole = x.resized(pieces * limbs);
    Integers sums(x.count, limbs + 1);
    for (size_t entry = 0; entry < x.count; ++entry) {
        Limb* const sum = sums[entry];
        std::fill_n(sum, sums.size, 0);
        for (size_t i = 0; i < pieces; ++i) {
            Limb carry =
                (i % 2 ? gmp.sub_n : gmp.add_n)(sum, sum, whole[entry] + i * limbs, long(limbs));
            if (i + 1 == pieces) carry -= x.negative(entry);
            sum[limbs] += i % 2 ? -carry : carry;
        }
    }
    return sums;
}

}  // namespace

// Takes from each entry the multiple of Q that its top limb stands for. That leaves about Q/2 at
// most, so the top limb can nearly always go.
Integers centred(Integers x) {
    const size_t limbs = x.size - 1;
    bool fits = true;
    for (size_t entry = 0; entry < x.count; ++entry) {
        Limb* const limb = x[entry];
        const Limb multiple = limb[limbs] - sign_fill(limb[limbs - 1]);
        limb[limbs] -= multiple;
        subtract_small(limb, x.size, SignedLimb(multiple));
        fits &= limb[limbs] == sign_fill(limb[limbs - 1]);
    }
    x.size -= fits;
    return x;
}

Integers Products::multiply_wrapped(const Rule& rule, const Integers& left, const Integers& right,
                                    size_t limbs) {
    const size_t words = power_of_two_from(fourier::MIN_WORDS, limbs);
    const Shape shape{words, words == limbs ? 16 : 14, 0};
    if (shape.limbs() == limbs && words <= fourier::MAX_WORDS &&
        std::max(left.size, right.size) <= limbs) {
        Operand first(left), second(right);
        if (auto sums = attempt(rule, first, second, shape, 0, limbs + 1))
            return centred(std::move(*sums));
    }
    return centred(folded(multiply(rule, left.resized(left.size + 1), right), limbs));
}

}  // namespace hgm
