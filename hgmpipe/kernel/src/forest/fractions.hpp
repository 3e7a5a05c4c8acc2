// Between an integer V modulo M and the fraction V/M modulo 1.
#pragma once

#include "../transform/products.hpp"

namespace hgm {

// 1/M modulo 1 to `precision` limbs, within 4 units of the last. M is a single positive integer.
Integers reciprocal(Products& products, const Integers& modulus, size_t precision);

// 1/rest, from the reciprocal of passed·rest to at least precision + passed.size limbs.
Integers reciprocal_of_rest(Products& products, const Integers& inverse, const Integers& passed,
                            const Integers& rest, size_t precision);

// The V in [−M/2, M/2] of each fraction V/M, given to as many limbs as M has. Throws if one is not
// close to such a fraction, which a fault in a scaled node above it all but ensures.
Integers numerators(Products& products, const Integers& fractions, const Integers& modulus);

// The same fractions to a higher precision. `inverse` is 1/M to at least as many limbs.
Integers extended(Products& products, const Integers& fractions, const Integers& modulus,
                  const Integers& inverse, size_t precision);

}  // namespace hgm
