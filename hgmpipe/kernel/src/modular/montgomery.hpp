// Arithmetic modulo an odd q < R/2, where R = 2^(64·L). The residue x is held as x·R mod q.
#pragma once

#include <array>
#include <stdexcept>
#include <type_traits>

#include "../limbs.hpp"

namespace hgm {

template <size_t L>
struct Montgomery {
    using Number = std::array<Limb, L>;

    Number q, one, r_squared;
    Limb minus_inverse;  // −1/q modulo 2^64

    // x − q if that is not negative, else x.
    Number settle(const Number& x) const { return subtract(x, q); }

    Number add(const Number& a, const Number& b) const { return settle(plain_sum(a, b)); }

    Number subtract(const Number& a, const Number& b) const {
        Number difference, correction;
        Limb borrow = 0;
        for (size_t i = 0; i < L; ++i) {
            const Limb partial = a[i] - b[i];
            difference[i] = partial - borrow;
            borrow = (a[i] < b[i]) | (partial < borrow);
        }
        for (size_t i = 0; i < L; ++i) correction[i] = q[i] & -borrow;
        return plain_sum(difference, correction);
    }

    Number negated(const Number& a) const { return subtract(Number{}, a); }

    // a·b/R modulo q, for a < q and any b.
    [[gnu::always_inline]] Number multiply(const Number& a, const Number& b) const {
        if constexpr (L == 1) {
            // The low limbs of a·b and m·q are equal, so only the high ones are subtracted.
            const Wide product = Wide(a[0]) * b[0];
            const Limb m = Limb(product) * -minus_inverse;
            return subtract({Limb(product >> 64)}, {Limb(Wide(m) * q[0] >> 64)});
        } else {
            return long_multiply(a, b);
        }
    }

    // The residue of a natural number.
    Number from_limbs(const Limb* x, size_t size) const {
        Number result{};
        for (size_t start = (size + L - 1) / L * L; start;) {
            if (start < size) result = multiply(result, r_squared);
            start -= L;
            Number chunk{};
            for (size_t i = 0; i < L && start + i < size; ++i) chunk[i] = x[start + i];
            result = add(result, multiply(r_squared, chunk));
        }
        return result;
    }

    // The least natural number with this residue.
    Number to_natural(const Number& x) const { return multiply(x, Number{1}); }

private:
    Number long_multiply(const Number& a, const Number& b) const {
        Number t{};
        for (size_t i = 0; i < L; ++i) {
            Wide product = Wide(a[0]) * b[i] + t[0];
            const Limb m = Limb(product) * minus_inverse;
            Wide cancel = Wide(m) * q[0] + Limb(product);
            for (size_t j = 1; j < L; ++j) {
                product = Wide(a[j]) * b[i] + t[j] + Limb(product >> 64);
                cancel = Wide(m) * q[j] + Limb(product) + Limb(cancel >> 64);
                t[j - 1] = Limb(cancel);
            }
            t[L - 1] = Limb(product >> 64) + Limb(cancel >> 64);
        }
        return settle(t);
    }

    static Number plain_sum(const Number& a, const Number& b) {
        Number sum;
        Limb carry = 0;
        for (size_t i = 0; i < L; ++i) {
            const Limb partial = a[i] + b[i];
            sum[i] = partial + carry;
            carry = Limb(partial < a[i]) | Limb(sum[i] < partial);
        }
        return sum;
    }
};

// Calls action(std::integral_constant<size_t, L>) for the least supported L ≥ limbs.
template <size_t L = 1, class Action>
decltype(auto) with_limbs(size_t limbs, Action&& action) {
    if constexpr (L < 64) {
        if (limbs > L) return with_limbs<(L < 4 ? L + 1 : 2 * L)>(limbs, action);
    } else if (limbs > L) {
        throw std::length_error("a modulus has more than 4095 bits");
    }
    return action(std::integral_constant<size_t, L>());
}

}  // namespace hgm
