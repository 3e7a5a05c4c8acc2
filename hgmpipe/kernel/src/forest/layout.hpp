// The shape of a forest, fixed before any leaf is made.
//
// The leaves and the moduli stand in one sequence, each modulus after its cut. Runs of it make up
// blocks, and blocks make up trees. Runs and blocks are cut to just under the size of a transform,
// so the transforms at every level are full.
#pragma once

#include "common_factor.hpp"
#include "forest.hpp"

namespace hgm {

struct Run {
    size_t leaves_end, primes_end;
    double leaf_bits, moduli_bits;
    size_t limbs;  // enough for the product of its leaves
};

struct Node {
    size_t primes_begin, primes_end;
    double leaf_bits;      // of the product of the node's leaves, less the common factors
    Integers moduli;       // M, the product of the node's moduli
    size_t product_limbs;  // enough for M times that product
    size_t precision;      // the limbs of V/M that the node needs; 0 if it has no modulus
    std::unique_ptr<Node> left, right;
    // A block has no children, but runs.
    std::vector<Run> runs;
    bool divided;  // whether it loses the common factor
};

struct Tree {
    Node root;
    bool extended;  // whether F is extended before it
};

struct Layout {
    std::vector<Tree> trees;
    CommonFactor factor;
};

Layout lay_out(Products& products, const Recurrence& recurrence, const Ring& ring, const Limb* cuts,
               size_t max_tree_limbs);

// a·b for single natural numbers.
Integers natural_product(Products& products, const Integers& a, const Integers& b);

}  // namespace hgm
