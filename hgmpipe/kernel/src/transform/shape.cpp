#include "shape.hpp"

#include <cmath>
#include <initializer_list>
#include <stdexcept>

#include "../fourier/error_bound.hpp"
#include "../tuning.hpp"

namespace hgm {
namespace {

// A coefficient is a sum of products of two limbs. Three primes tell apart sums of 2^20 of them,
// and the carries allow 2^40 (docs/kernel.md).
constexpr size_t THREE_PRIME_SUMMANDS = size_t(1) << 20;
constexpr size_t FOUR_PRIME_SUMMANDS = size_t(1) << 40;
constexpr size_t MAX_LENGTH = size_t(1) << 32;

}  // namespace

Shape modular_shape_for(size_t size, size_t shorter, size_t terms) {
    if (size > MAX_LENGTH || Wide(shorter) * terms > FOUR_PRIME_SUMMANDS)
        throw std::length_error("a product is too large for the exact transform");
    const int primes = shorter * terms <= THREE_PRIME_SUMMANDS ? 3 : 4;
    return {power_of_two_from(MIN_LENGTH, size), 0, primes};
}

Shape shape_for(size_t size, size_t shorter, size_t terms) {
    const Shape modular = modular_shape_for(size, shorter, terms);
    for (const int bits : {16, 14}) {
        const size_t words = power_of_two_from(fourier::MIN_WORDS, (16 * size + bits - 1) / bits);
        if (words > modular.length || words > fourier::MAX_WORDS) break;
        // A random digit has mean square 4^bits/12.
        const double digits = std::sqrt(double(size) * double(shorter)) * 64 / bits;
        const double expected = double(terms << 2 * bits) * digits / 12;
        if (tuning::NORM_MARGIN * expected < fourier::largest_exact_norm(words, terms))
            return {words, bits, 0};
    }
    return modular;
}

double transform_work(Shape shape) {
    return double(shape.length) * (bit_length(shape.length) + tuning::LEVELS_OF_OVERHEAD);
}

}  // namespace hgm
