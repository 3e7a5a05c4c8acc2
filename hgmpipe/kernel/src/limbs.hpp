// Machine words, and integers written as little-endian arrays of them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hgm {

using Limb = std::uint64_t;
using SignedLimb = std::int64_t;
using Wide = unsigned __int128;
using SignedWide = __int128;
using std::size_t;

// Static, so that no copy compiled for one processor can stand in for another's.

static inline size_t limbs_for(size_t bits) { return (bits + 63) / 64; }

static inline int bit_length(Limb x) { return x ? 64 - __builtin_clzll(x) : 0; }

// The least power of two that is at least `size`, and at least the power of two `least`.
static inline size_t power_of_two_from(size_t least, size_t size) {
    return size <= least ? least : size_t(1) << bit_length(size - 1);
}

// All ones if the two's-complement integer whose top limb is `top` is negative, else zero.
static inline Limb sign_fill(Limb top) { return Limb(SignedLimb(top) >> 63); }

// The size of a natural number without its leading zero limbs.
static inline size_t trimmed_size(const Limb* x, size_t size) {
    while (size && !x[size - 1]) --size;
    return size;
}

static inline void negate(Limb* out, const Limb* x, size_t size) {
    Limb carry = 1;
    for (size_t i = 0; i < size; ++i) {
        out[i] = ~x[i] + carry;
        carry &= out[i] == 0;
    }
}

}  // namespace hgm
