// What each processor-specific build of the foot of the forest provides.
//
// A big integer comes in signed pieces of 48 bits, at most 2^47 + 19 in size, as numbers of the
// variant's kind. A residue modulo p^e is held as signed digits in a base q = p^k < 2^46, with one
// prime in each lane. An integer is reduced by a dot product with the powers of 2^48.
#pragma once

#include "../spectrum.hpp"

namespace hgm {

constexpr int PIECE_BITS = 48, BASE_BITS = 46;
constexpr size_t CHUNK = 64;  // the most pieces in one dot product
constexpr size_t MAX_LANES = 8, MAX_ROUNDS = 2;
constexpr size_t MAX_DIGITS = 192;  // a modulus has under 4096 bits, and a base at least 23

// Entry i of a product is Σ left[a]·right[b] over the pairs a, b in `terms` up to row_ends[i].
struct FlatRule {
    const size_t *row_ends, *terms;
    size_t entries;
};

// product = node·leaf, in `length` pieces: more than the two have together. Entries are `stride`
// cells apart, and the node is zero from a leaf's length before each to a vector past `length`.
struct LeafStep {
    FlatRule rule;
    const Cell* node;
    Cell* product;
    size_t stride, length;
    const Cell* leaf;
    const size_t* leaf_lengths;
    size_t leaf_stride;
};

// The entries of a node, each in `length` pieces: a multiple of 4.
struct Pieces {
    const Cell* cells;
    size_t length, stride;  // entries are `stride` pieces apart
};

// For each lane and round: initial · runs[0] ⋯ runs[run_count − 1] · prefix. Where one digit has
// room for two moduli, the base is their product, and two rounds share the runs before them both.
struct Group {
    FlatRule rule;
    const size_t* digit_counts;  // for each entry; a row uses no entry that has fewer
    size_t digits;               // the most of them
    const size_t* by_digits;     // the entries, from the most digits to the fewest

    Limb bases[MAX_LANES];
    Pieces initial;
    const Pieces* runs;
    size_t rounds;
    size_t run_counts[MAX_ROUNDS * MAX_LANES];  // by round and lane, not decreasing
    Pieces prefixes[MAX_ROUNDS];                // each piece has one cell for each lane

    Cell* workspace;      // (CHUNK + 1 + 6·entries)·digits vectors, aligned
    SignedLimb* results;  // by round, entry, digit and lane
};

// Each value, at most its modulus in size, is replaced by its power, which is less than that.
constexpr size_t POWER_BATCH = 32;
struct PowerBatch {
    Limb moduli[POWER_BATCH];  // below 2^BASE_BITS, as the exponents are
    SignedLimb values[POWER_BATCH], exponents[POWER_BATCH];
    int exponent_bits;
};

struct LaneRoutines {
    void (*multiply_by_leaf)(const LeafStep&);
    void (*multiply_out)(const Group&);
    void (*raise)(PowerBatch&);
};

}  // namespace hgm
