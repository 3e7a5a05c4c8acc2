// A few big integers of one size, and the sums of products that combine two such sets.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "limbs.hpp"

namespace hgm {

// `count` integers of `size` limbs each. They are in two's complement, except where a set stands
// for fractions in [0, 1): then entry x means x / 2^(64·size).
class Integers {
public:
    Integers() = default;
    Integers(size_t count, size_t size)
        : count(count), size(size), stride(size), limbs(new Limb[count * size]) {}
    Integers(size_t count, size_t size, const Limb* source) : Integers(count, size) {
        std::copy_n(source, count * size, limbs.get());
    }

    // One natural number, with a zero limb on top for its sign.
    static Integers of_natural(const Limb* x, size_t size) {
        Integers result(1, size + 1);
        *std::copy_n(x, size, result[0]) = 0;
        return result;
    }

    Limb* operator[](size_t entry) { return limbs.get() + entry * stride; }
    const Limb* operator[](size_t entry) const { return limbs.get() + entry * stride; }
    bool negative(size_t entry) const { return (*this)[entry][size - 1] >> 63; }

    // The same integers, cut or sign-extended.
    Integers resized(size_t new_size) const {
        Integers result(count, new_size);
        const size_t kept = std::min(size, new_size);
        for (size_t entry = 0; entry < count; ++entry)
            std::fill_n(std::copy_n((*this)[entry], kept, result[entry]), new_size - kept,
                        sign_fill((*this)[entry][size - 1]));
        return result;
    }

    // The same fractions to fewer limbs.
    Integers top(size_t limbs) const {
        Integers result(count, limbs);
        for (size_t entry = 0; entry < count; ++entry)
            std::copy_n((*this)[entry] + (size - limbs), limbs, result[entry]);
        return result;
    }

    // Drops every top limb that can go while each entry keeps `spare_bits` copies of its sign.
    void trim(int spare_bits) {
        while (size > 1) {
            Limb significant = 0;
            for (size_t entry = 0; entry < count; ++entry) {
                const Limb top = (*this)[entry][size - 1], next = (*this)[entry][size - 2];
                significant |= top ^ Limb(SignedLimb(next) >> (64 - spare_bits));
                significant |= top ^ sign_fill(next);
            }
            if (significant) return;
            --size;
        }
    }

    size_t count = 0, size = 0;

private:
    size_t stride = 0;
    std::unique_ptr<Limb[]> limbs;
};

// The bits of a single positive integer.
inline size_t natural_bits(const Integers& x) {
    const size_t size = trimmed_size(x[0], x.size);
    return 64 * (size - 1) + bit_length(x[0][size - 1]);
}

// A bilinear product: entry i of the result is the sum of left[a]·right[b] over the (a, b) of row
// i.
struct Term {
    size_t left, right;
};
using Rule = std::vector<std::vector<Term>>;

// Every entry on the left times the single entry on the right, and the other way round.
inline Rule by_scalar(size_t entries) {
    Rule rule;
    for (size_t entry = 0; entry < entries; ++entry) rule.push_back({{entry, 0}});
    return rule;
}

inline Rule scalar_by(size_t entries) {
    Rule rule;
    for (size_t entry = 0; entry < entries; ++entry) rule.push_back({{0, entry}});
    return rule;
}

inline size_t longest_row(const Rule& rule) {
    size_t terms = 0;
    for (const auto& row : rule) terms = std::max(terms, row.size());
    return terms;
}

}  // namespace hgm
