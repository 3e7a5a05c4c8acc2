// From the coefficients of a product back to limbs, a group of four words at a time.
#pragma once

#include "butterflies.hpp"

namespace hgm::fourier {
namespace {

template <int BITS>
class Carrier {
    static constexpr int STEP = BITS / 2, PAIR = 2 * BITS;

public:
    explicit Carrier(size_t points) : unscale(splat(1 / double(points))) {}

    // Rounds the coefficients at[0], at[2], at[4] and at[6], which are below 2^46.5 once unscaled,
    // and writes their group. Up to 32 bytes are written.
    HGM_INLINE void put(const Quad* at, Byte* out) {
        // Adding 1.5·2^52 rounds to an integer, and leaves that in the low bits.
        const auto rounded = [&](int j) {
            return bits_of(multiply_add(at[2 * j], unscale, splat(0x1.8p52)));
        };
        constexpr Limb ROUNDERS = 0x4338000000000000 + (Limb(0x4338000000000000) << BITS);
        // Two coefficients join within 63 bits. With 2^63 added, a plain shift rounds them down.
        constexpr Limb BIAS = Limb(1) << 63, SHIFTED_BIAS = BIAS >> PAIR;
        const Words lower = rounded(0) + (rounded(1) << BITS) + (BIAS - ROUNDERS);
        const Words upper =
            rounded(2) + (rounded(3) << BITS) + (BIAS - ROUNDERS - SHIFTED_BIAS) + (lower >> PAIR);
        const Words word = (lower & ((Limb(1) << PAIR) - 1)) + (upper << PAIR);
        const Words excess = (upper >> PAIR) + -SHIFTED_BIAS;
        const Words incoming = shifted(last_excess, excess), sum = word + incoming;
        last_excess = excess;
        // An excess is below 2^35, so a sum that keeps its word's top bit has no carry.
        if (__builtin_expect(carry || any_top_bit((sum ^ word) << (64 - 4 * BITS)), 0))
            carry = ripple(word, incoming, carry, out);
        else
            store_spaced<STEP>(out, sum);
    }

    // What the groups so far carry into the next.
    Limb overflow() const { return lane(last_excess, 3) + carry; }

private:
    [[gnu::noinline]] static SignedLimb ripple(Words word, Words incoming, SignedLimb carry,
                                               Byte* out) {
        for (int i = 0; i < 4; ++i) {
            const SignedWide sum = SignedWide(lane(word, i) & ~Limb(0) >> (64 - 4 * BITS)) +
                                   (SignedLimb(lane(incoming, i)) + carry);
            const Limb low = Limb(sum);
            __builtin_memcpy(out + i * STEP, &low, sizeof low);
            carry = SignedLimb(sum >> 4 * BITS);
        }
        return carry;
    }

    const Quad unscale;
    Words last_excess{};
    SignedLimb carry = 0;
};

// Limbs [first, first + count). At least a word of the coefficients below them is taken in.
template <int BITS>
void gather(const Block* x, size_t blocks, Limb* limbs, size_t first, size_t count) {
    constexpr size_t BYTES = 2 * BITS, REACH = 32;
    const bool with_carry = 8 * (first + count) > BYTES * blocks / 2;
    const size_t begin = 8 * first, end = 8 * (first + count - with_carry);
    Byte* const out = reinterpret_cast<Byte*>(limbs);
    Carrier<BITS> carrier(4 * blocks);
    for (size_t group = first ? (begin - 8) / BYTES : 0; group * BYTES < end; ++group) {
        const Quad* const at = 4 * group < blocks ? &x[4 * group].re : &x[4 * group - blocks].im;
        const size_t start = group * BYTES;
        if (__builtin_expect(start >= begin && start + REACH <= end, 1)) {
            carrier.put(at, out + (start - begin));
            continue;
        }
        Byte edge[REACH];
        carrier.put(at, edge);
        const size_t from = start < begin ? begin : start;
        const size_t to = start + BYTES < end ? start + BYTES : end;
        if (from < to) __builtin_memcpy(out + (from - begin), edge + (from - start), to - from);
    }
    if (with_carry) limbs[count - 1] = carrier.overflow();
}

}  // namespace
}  // namespace hgm::fourier
