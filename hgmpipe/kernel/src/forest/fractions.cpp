#include "fractions.hpp"

#include "../gmp.hpp"
#include "../tuning.hpp"
#include "forest.hpp"

namespace hgm {
namespace {

using Natural = std::vector<Limb>;

// x ± y modulo 2^(64·x.size()).
void accumulate(Natural& x, const Limb* y, size_t size, bool subtract) {
    Limb carry = (subtract ? gmp.sub_n : gmp.add_n)(x.data(), x.data(), y, long(size));
    for (size_t i = size; carry && i < x.size(); ++i) carry = subtract ? x[i]-- == 0 : ++x[i] == 0;
}

Natural times(Products& products, const Limb* a, size_t a_size, const Limb* b, size_t b_size) {
    const Integers product = products.multiply(by_scalar(1), Integers::of_natural(a, a_size),
                                               Integers::of_natural(b, b_size));
    return {product[0], product[0] + a_size + b_size};
}

// 2^(64k)/M within 2, in k − size + 2 limbs. M has exactly `size` limbs, and k ≥ size.
Natural quotient(Products& products, const Limb* modulus, size_t size, size_t k) {
    const size_t significant = k - size;
    // Limbs of M beyond these change the quotient by less than 2^−64.
    if (size > significant + 3) {
        const size_t dropped = size - significant - 3;
        return quotient(products, modulus + dropped, size - dropped, k - dropped);
    }
    Natural x(significant + 2);
    if (2 * size < tuning::NEWTON_LIMBS || significant < tuning::NEWTON_LIMBS) {
        Natural power(k + 1), remainder(size);
        power[k] = 1;
        gmp.tdiv_qr(x.data(), remainder.data(), 0, power.data(), long(k + 1), modulus, long(size));
        return x;
    }

    // Newton's step: if y ≈ 2^(64j)/M and E = 2^(64j) − y·M, then 1/M ≈ (y + E·y/2^(64j)) /
    // 2^(64j). The term left out is E²/(M·2^(128j)), with |E| ≤ 2M, which is below 4/2^(64(k + 1)).
    const size_t j = size + significant / 2 + 1;
    const Natural y = quotient(products, modulus, size, j);
    Natural excess = times(products, y.data(), y.size(), modulus, size);  // −E, in size + 1 limbs
    const bool too_small = excess[size] >> 63;
    if (too_small) negate(excess.data(), excess.data(), size + 1);

    // The low limbs of E move the result by less than 2^−64.
    const size_t shift = 2 * j - k, dropped = shift > y.size() + 1 ? shift - y.size() - 1 : 0;
    const Natural correction =
        times(products, excess.data() + dropped, size + 1 - dropped, y.data(), y.size());
    std::copy(y.begin(), y.end(), x.begin() + (k - j));
    const size_t start = shift - dropped;
    accumulate(x, correction.data() + start, std::min(correction.size() - start, x.size()),
               !too_small);
    return x;
}

// X·M for fractions X of as many limbs as M. Its high half is nearly V, and its low half nearly 0.
Integers times_modulus(Products& products, const Integers& fractions, const Integers& modulus) {
    // Read as signed, a fraction may lose 1, and V then loses M.
    Integers product = products.multiply(by_scalar(fractions.count), fractions, modulus);
    for (size_t entry = 0; entry < fractions.count; ++entry) {
        // The fraction is within 8 units, and M < 2^(64·size − SPARE_BITS).
        const Limb top = product[entry][modulus.size - 1];
        if ((top ^ sign_fill(top)) >> (64 + 3 - SPARE_BITS))
            throw std::logic_error("a remainder in the forest is not an integer");
    }
    return product;
}

}  // namespace

Integers reciprocal(Products& products, const Integers& modulus, size_t precision) {
    const size_t size = trimmed_size(modulus[0], modulus.size);
    const size_t k = std::max(precision, size);
    Natural x = quotient(products, modulus[0], size, k);
    x.resize(k + 1);
    return Integers(1, precision, x.data() + (k - precision));
}

// The result's leading zeros are left out of the product.
Integers reciprocal_of_rest(Products& products, const Integers& inverse, const Integers& passed,
                            const Integers& rest, size_t precision) {
    const size_t zeros = std::max<size_t>(trimmed_size(rest[0], rest.size), 2) - 2;
    const size_t size = precision - zeros + passed.size;
    const Integers window(1, size, inverse[0] + (inverse.size - zeros - size));
    const Integers low = products.scale(by_scalar(1), window, passed, precision - zeros);
    return Integers::of_natural(low[0], low.size).resized(precision);
}

Integers numerators(Products& products, const Integers& fractions, const Integers& modulus) {
    const size_t size = modulus.size;
    const Integers product = times_modulus(products, fractions, modulus);
    Integers result(fractions.count, size);
    for (size_t entry = 0; entry < fractions.count; ++entry) {
        Limb carry = product[entry][size - 1] >> 63;
        for (size_t i = 0; i < size; ++i) {
            result[entry][i] = product[entry][size + i] + carry;
            carry &= result[entry][i] == 0;
        }
    }
    return result;
}

// If X·M = V·2^(64·size) + E, then V/M = (X − E/M) / 2^(64·size): the new limbs are those of −E/M.
Integers extended(Products& products, const Integers& fractions, const Integers& modulus,
                  const Integers& inverse, size_t precision) {
    const size_t size = modulus.size, added = precision - size;
    Integers excess = times_modulus(products, fractions, modulus);
    excess.size = size;
    // With a zero limb on top of 1/M, the top limb of each tail is the integer part of E/M.
    Integers lowered(1, precision + 1);
    std::copy_n(inverse[0] + (inverse.size - precision), precision, lowered[0]);
    lowered[0][precision] = 0;
    const Integers tails = products.scale(scalar_by(excess.count), lowered, excess, added + 1);

    Integers result(fractions.count, precision);
    for (size_t entry = 0; entry < fractions.count; ++entry) {
        Limb* const x = result[entry];
        negate(x, tails[entry], added + 1);
        std::fill(x + added + 1, x + precision, sign_fill(x[added]));
        gmp.add_n(x + added, x + added, fractions[entry], long(size));
    }
    return result;
}

}  // namespace hgm
