// Which transform a product takes, and at what length.
#pragma once

#include "variant.hpp"

namespace hgm {

struct Shape {
    size_t length;   // a power of two
    int digit_bits;  // 16 or 14 for the Fourier transform, 0 for the number-theoretic one
    int primes;      // 3 or 4 for the number-theoretic transform

    size_t limbs() const { return digit_bits ? length * digit_bits / 16 : length; }
    size_t cells() const { return length * (digit_bits ? 4 : primes); }
    bool operator==(const Shape& other) const {
        return length == other.length && digit_bits == other.digit_bits && primes == other.primes;
    }
};

// The cheapest shape for results of `size` limbs that are sums of `terms` products, each with a
// factor of at most `shorter` limbs. A Fourier shape is one that suits random digits.
Shape shape_for(size_t size, size_t shorter, size_t terms);

// The same among the shapes that are exact whatever the digits. Throws if there is none.
Shape modular_shape_for(size_t size, size_t shorter, size_t terms);

// The cost of one transform, in levels times words.
double transform_work(Shape shape);

}  // namespace hgm
