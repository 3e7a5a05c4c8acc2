// Arithmetic modulo q^n on n signed digits, over any Base (floating_base.hpp, integer_base.hpp).
// Between operations every digit is at most q/2 + 2 in size.
#pragma once

#include "routines.hpp"

namespace hgm {
namespace {

// A sum modulo q^n. With FIXED = 0, n is known at run time only.
template <class Base, size_t FIXED>
struct DigitSum {
    using Vector = typename Base::Vector;

    const Base& base;
    const size_t n;
    Vector digits[FIXED ? FIXED : MAX_DIGITS];

    DigitSum(const Base& base, size_t count) : base(base), n(FIXED ? FIXED : count) { clear(); }

    size_t size() const { return FIXED ? FIXED : n; }

    void clear() {
        for (size_t k = 0; k < size(); ++k) digits[k] = Vector{};
    }

    void carry() {
        Vector carried{};
        for (size_t k = 0; k < size(); ++k) {
            const Vector total = digits[k] + carried;
            digits[k] = Vector{};
            carried = base.take(total, digits[k]);
        }
    }

    // At most 16 of these may come between two carries. Digit i of b is at b[i·stride].
    void add_product(const Vector* a, const Vector* b, size_t stride = 1) {
        for (size_t i = 0; i < size(); ++i) {
            for (size_t k = i; k < size(); ++k) {
                const Vector carried = base.take(Base::product(a[k - i], b[i * stride]), digits[k]);
                if (k + 1 < size()) digits[k + 1] += carried;
            }
            if (!FIXED) carry();
        }
    }

    // Adds a dot product with each digit. That of digit i is at dots[i·stride].
    [[gnu::always_inline]] inline void add_dots(const typename Base::Double* dots, size_t stride) {
        for (size_t i = 0; i < size(); ++i) {
            Vector carried = base.take(dots[i * stride], digits[i]);
            for (size_t k = i + 1; k < size(); ++k) carried = base.take(carried, digits[k]);
            if (!FIXED) carry();
        }
    }

    void store(Vector* out, size_t stride = 1) {
        carry();
        for (size_t k = 0; k < size(); ++k) out[k * stride] = digits[k];
    }
};

template <class Base, class Action>
[[gnu::always_inline]] inline void with_sum(const Base& base, size_t digits, const Action& action) {
    if (digits == 1) return action(DigitSum<Base, 1>(base, 1));
    if (digits == 2) return action(DigitSum<Base, 2>(base, 2));
    if (digits == 3) return action(DigitSum<Base, 3>(base, 3));
    action(DigitSum<Base, 0>(base, digits));
}

}  // namespace
}  // namespace hgm
