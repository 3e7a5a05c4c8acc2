// The kernel's thresholds. None affects a result. The cost of a level, the sizes of a run and
// of a block were found by timing trees of the paper's data at neighbouring values, on
// the machine of docs/performance.md; their optima are flat. The others are estimates.
#pragma once

#include "transform/variant.hpp"

namespace hgm::tuning {

// One level of a transform costs, for each limb, as much as this many schoolbook limb products.
inline double limb_products_per_level(const Variant& variant) {
    return variant.lanes >= 4 ? 0.4 : 2;
}
// Loading or recovering the limbs costs as much as this many levels.
constexpr size_t LEVELS_OF_OVERHEAD = 4;
// The number-theoretic transform takes this many times as long as the Fourier transform.
constexpr double MODULAR_SLOWDOWN = 2;
// Starting a schoolbook row costs as much as this many limb products.
constexpr size_t ROW_OVERHEAD = 8;
// GMP leaves the schoolbook product at about this many limbs.
constexpr size_t SCHOOLBOOK_LIMBS = 28;
// A product with a shorter factor than this goes to GMP unasked.
constexpr size_t LEAST_TRANSFORMED_LIMBS = 12;
// A reciprocal of fewer limbs than this comes from GMP's division, not from Newton's iteration.
constexpr size_t NEWTON_LIMBS = 320;
// The Fourier transform is tried if it admits this many times the norm of random digits.
constexpr double NORM_MARGIN = 1.02;
// What fits the first cache is done level by level: Fourier blocks of 64 bytes, and residues.
constexpr size_t CACHED_BLOCKS = 256, CACHED_LENGTH = 1024;

// A run, which is multiplied out leaf by leaf, has at least this many limbs (a power of two),
constexpr size_t RUN_LIMBS = 32;
// and room for at least this many leaves or moduli.
constexpr size_t RUN_ITEMS = 6;
// A block has about this many primes.
inline double block_primes(const Variant& variant, unsigned precision) {
    return 330 * limb_products_per_level(variant) * variant.lanes / (precision < 2 ? 2 : precision);
}
// A block has room for at least this many runs (a power of two).
constexpr size_t LEAST_BLOCK_RUNS = 4;
// The common factor is removed from blocks of at least this many leaves,
constexpr double LEAST_DIVIDED_LEAVES = 32;
// if there are at least this many blocks,
constexpr double LEAST_DIVIDED_BLOCKS = 6;
// and if it is at least this share of a block.
constexpr double LEAST_SAVED_SHARE = 0.1;
// However short the moduli, a tree may have this many blocks.
constexpr size_t LEAST_TREE_BLOCKS = 4;
// Trees are planned in units of blocks, so large that the moduli would fill at most this many.
constexpr size_t UNITS_IN_MODULI = 16;

// With fewer lanes than this, powers are quicker in Montgomery arithmetic.
constexpr size_t LEAST_POWER_LANES = 4;

// In the transform over all z, the largest factor for which a matrix is quicker than the chirp.
constexpr size_t largest_matrix_radix(size_t limbs) { return limbs == 1 ? 43 : 13; }

// In the transfer operator, this many digits share one inversion.
constexpr Limb DIGITS_PER_INVERSION = 512;

}  // namespace hgm::tuning
