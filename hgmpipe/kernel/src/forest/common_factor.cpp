#include "common_factor.hpp"

#include <stdexcept>

#include "../gmp.hpp"

namespace hgm {

CommonFactor::CommonFactor(size_t factor_leaves, const Integers& factor, size_t limbs)
    : limbs(limbs) {
    const size_t size = trimmed_size(factor[0], factor.size);
    if (!size || factor.negative(0))
        throw std::invalid_argument("a common factor must be positive");
    std::vector<Limb> modulus(limbs + 1);
    modulus[0] = modulus[limbs] = 1;
    inverse = Integers(1, limbs + 1);
    if (!gmp_invert(inverse[0], factor[0], size, modulus.data(), modulus.size())) return;
    inverse = centred(std::move(inverse));
    leaves = factor_leaves, bits = natural_bits(factor) - 1;
}

Integers CommonFactor::divide(Products& products, const Integers& a, const Integers& moduli) const {
    const Integers multiplier = products.multiply_wrapped(by_scalar(1), inverse, moduli, limbs);
    return products.multiply_wrapped(by_scalar(a.count), a, multiplier, limbs);
}

}  // namespace hgm
