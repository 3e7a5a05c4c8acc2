#include "ring.hpp"

#include <algorithm>

#include "../gmp.hpp"

namespace hgm {
namespace {

// out[0, size) = p^e; false if that does not fit.
bool prime_power(Limb* out, size_t size, Limb p, unsigned e) {
    std::fill_n(out, size, 0);
    out[0] = p;
    for (unsigned i = 1; i < e; ++i) {
        Limb carry = 0;
        for (size_t j = 0; j < size; ++j) {
            const Wide product = Wide(out[j]) * p + carry;
            out[j] = Limb(product), carry = Limb(product >> 64);
        }
        if (carry) return false;
    }
    return true;
}

template <size_t L>
void set_constants(Montgomery<L>& modulus, Limb p, unsigned e) {
    prime_power(modulus.q.data(), L, p, e);
    const Limb low = modulus.q[0];
    Limb inverse = 3 * low ^ 2;  // right to 5 bits; each step of Newton's doubles that
    for (int i = 0; i < 4; ++i) inverse *= 2 - low * inverse;
    modulus.minus_inverse = -inverse;

    if constexpr (L == 1) {
        modulus.one[0] = -low % low;
        modulus.r_squared[0] = Limb((Wide(modulus.one[0]) << 64) % low);
    } else {
        Limb r_squared[2 * L + 1] = {}, quotient[2 * L + 1];
        r_squared[2 * L] = 1;
        modulus.r_squared = {};
        gmp.tdiv_qr(quotient, modulus.r_squared.data(), 0, r_squared, 2 * L + 1, modulus.q.data(),
                    long(trimmed_size(modulus.q.data(), L)));
        modulus.one = modulus.to_natural(modulus.r_squared);
    }
}

}  // namespace

Ring::Ring(std::vector<Limb> given_primes, unsigned e)
    : primes(std::move(given_primes)), precision(e) {
    Limb largest = 3;
    for (const Limb p : primes) {
        if (p < 3 || p % 2 == 0 || p >> 32)
            throw std::invalid_argument("a ring's primes must be odd and below 2^32");
        largest = std::max(largest, p);
    }
    if (e == 0) throw std::invalid_argument("a ring's precision must be positive");
    Limb power[64];
    if (!prime_power(power, 64, largest, e))
        throw std::length_error("a modulus has more than 4095 bits");
    least_limbs = trimmed_size(power, 64);
    least_limbs += power[least_limbs - 1] >> 63;
    with_limbs(least_limbs, [&](auto L) {
        limbs = L;
        std::shared_ptr<Montgomery<L>[]> table(new Montgomery<L>[size()]);
        for (size_t i = 0; i < size(); ++i) set_constants<L>(table[i], primes[i], e);
        constants = std::shared_ptr<const void>(table, table.get());
    });
}

Residues Residues::from_naturals(std::shared_ptr<const Ring> ring, const Limb* naturals,
                                 size_t size, size_t stride) {
    Residues result(ring);
    with_limbs(ring->limbs, [&](auto L) {
        const auto* moduli = ring->moduli<L>();
        auto* out = result.numbers<L>();
        for (size_t i = 0, count = ring->size(); i < count; ++i)
            out[i] = moduli[i].from_limbs(naturals + i * stride, size);
    });
    return result;
}

template <class Operation>
Residues Residues::combine(const Residues& other, Operation operation) const {
    if (ring != other.ring) throw std::invalid_argument("the residues belong to different rings");
    Residues result(ring);
    with_limbs(ring->limbs, [&](auto L) {
        const auto* moduli = ring->moduli<L>();
        const auto *a = numbers<L>(), *b = other.numbers<L>();
        auto* out = result.numbers<L>();
        for (size_t i = 0, count = ring->size(); i < count; ++i)
            out[i] = operation(moduli[i], a[i], b[i]);
    });
    return result;
}

Residues Residues::operator+(const Residues& other) const {
    return combine(other, [](auto& modulus, auto& a, auto& b) { return modulus.add(a, b); });
}

Residues Residues::operator-(const Residues& other) const {
    return combine(other, [](auto& modulus, auto& a, auto& b) { return modulus.subtract(a, b); });
}

Residues Residues::operator*(const Residues& other) const {
    return combine(other, [](auto& modulus, auto& a, auto& b) { return modulus.multiply(a, b); });
}

Residues Residues::operator-() const {
    return combine(*this, [](auto& modulus, auto& a, auto&) { return modulus.negated(a); });
}

void Residues::lift(Limb* out) const {
    with_limbs(ring->limbs, [&](auto L) {
        const size_t width = std::min<size_t>(ring->least_limbs, L);
        for (size_t i = 0; i < ring->size(); ++i) {
            const auto natural = ring->moduli<L>()[i].to_natural(numbers<L>()[i]);
            for (size_t j = 0; j < width; ++j) *out++ = natural[j];
        }
    });
}

void Residues::centered_lift(Limb* out) const {
    with_limbs(ring->limbs, [&](auto L) {
        for (size_t i = 0; i < ring->size(); ++i, out += ring->least_limbs) {
            const auto& modulus = ring->moduli<L>()[i];
            const auto plus = modulus.to_natural(numbers<L>()[i]), minus = modulus.negated(plus);
            if (std::lexicographical_compare(minus.rbegin(), minus.rend(), plus.rbegin(),
                                             plus.rend()))
                negate(out, minus.data(), ring->least_limbs);
            else
                std::copy_n(plus.begin(), ring->least_limbs, out);
        }
    });
}

}  // namespace hgm
