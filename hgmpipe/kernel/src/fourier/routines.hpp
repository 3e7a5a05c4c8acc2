// What each processor-specific build of the Fourier transform provides.
//
// An integer is cut into signed digits x_j of 16 or 14 bits, four to a word. With N digits, the
// spectrum holds the values of Σ x_j·T^j at the N/2 roots of T^(N/2) − i, so products are taken
// modulo T^N + 1. They are exact under the condition of error_bound.hpp.
#pragma once

#include "../spectrum.hpp"

namespace hgm::fourier {

constexpr size_t MIN_WORDS = 32, MAX_WORDS = size_t(1) << 20;

// Node t at depth d stands for a factor T^m − w⁴ of T^(N/2) − i, with m = N/2^(d+1). For each four
// nodes, depths[d] holds four real parts of w, four imaginary parts, and the same for w² and w³.
struct Roots {
    const double* const* depths;
    // The tables of the last two stages. The last has node 16g + 4k + j in place 16g + 4j + k.
    const double *of_16_points, *of_4_points;
};
constexpr size_t ROOT_GROUP = 24;

struct Size {
    size_t words;  // a power of two; a spectrum has four doubles for each
    int digit_bits;
};

struct Routines {
    // The spectrum of an integer in two's complement. Returns Σ x_j², which is exact.
    double (*forward)(const Roots&, Size, Cell* spectrum, const Limb* x, size_t size);
    // Limbs [first, first + count) of the sum of the pairs' products. If first > 0, the digits more
    // than a limb below it may be left out. One limb past the last digit may be asked for: it is
    // the signed carry.
    void (*recover)(const Roots&, Size, const SpectrumPair* pairs, size_t pair_count, Cell* scratch,
                    Limb* out, size_t first, size_t count);
};

extern const Routines PORTABLE, AVX2;

}  // namespace hgm::fourier
