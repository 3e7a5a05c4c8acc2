// A factor that every product of enough consecutive leaves has, and exact division by it.
#pragma once

#include "../transform/products.hpp"

namespace hgm {

// The quotients have fewer than `limbs` limbs, so it is enough to work modulo 2^(64·limbs) + 1.
class CommonFactor {
public:
    CommonFactor() = default;
    // `factor` divides every product of `leaves` leaves or more. If it has no inverse, no block is
    // divided.
    CommonFactor(size_t leaves, const Integers& factor, size_t limbs);

    // A·M/factor, from the residue of A. If the factor does not divide A, the top limb is random.
    Integers divide(Products& products, const Integers& a, const Integers& moduli) const;

    size_t leaves = SIZE_MAX;
    size_t bits = 0;  // its logarithm, rounded down
    size_t limbs = 0;

private:
    Integers inverse;
};

}  // namespace hgm
