// Multiplies a node by one leaf, schoolbook fashion, with neighbouring pieces in the lanes.
#pragma once

#include "routines.hpp"

namespace hgm {
namespace {

template <class Base>
struct LeafMultiplier {
    using Vector = typename Base::Vector;
    using Scalar = typename Base::Scalar;
    // A column of this many products, and the piece that it is added to, stay below 2^53.
    static constexpr size_t ROWS = 24;

    // out[0, length) (+)= Σ factors[r]·rows[r]. Two short carries leave each piece within
    // 2^47 + 19, so nothing travels along the number.
    // With FIXED = 0 the number of rows is known at run time only.
    template <size_t FIXED>
    static void add_rows(const Scalar* const* __restrict rows, const Scalar* __restrict factors,
                         size_t count, bool add, Scalar* __restrict out, size_t length) {
        Vector last_high{}, last_carry{};
        for (size_t i = 0; i < length; i += Base::LANES) {
            const auto [high, low] = Base::column(rows, factors, FIXED ? FIXED : count, i);
            Vector piece = low + Base::shifted(last_high, high);
            if (add) piece += Base::load(out + i);
            const Vector carry = Base::take_carry(piece);
            piece += Base::shifted(last_carry, carry);
            __builtin_memcpy(out + i, &piece, sizeof piece);
            last_high = high, last_carry = carry;
        }
    }

    static constexpr decltype(&add_rows<0>) BY_ROWS[10] = {
        add_rows<0>, add_rows<1>, add_rows<2>, add_rows<3>, add_rows<4>,
        add_rows<5>, add_rows<6>, add_rows<7>, add_rows<8>, add_rows<9>};

    static void run(const LeafStep& step) {
        const Scalar* const node = reinterpret_cast<const Scalar*>(step.node);
        const Scalar* const leaf = reinterpret_cast<const Scalar*>(step.leaf);
        const Scalar* rows[ROWS];
        Scalar factors[ROWS];
        for (size_t entry = 0, term = 0; entry < step.rule.entries; ++entry) {
            Scalar* const out = reinterpret_cast<Scalar*>(step.product) + entry * step.stride;
            size_t count = 0;
            bool add = false;
            for (; term < step.rule.row_ends[entry]; ++term) {
                const size_t left = step.rule.terms[2 * term],
                             right = step.rule.terms[2 * term + 1];
                for (size_t j = 0; j < step.leaf_lengths[right]; ++j) {
                    if (count == ROWS) {
                        add_rows<0>(rows, factors, count, add, out, step.length);
                        count = 0, add = true;
                    }
                    rows[count] = node + left * step.stride - j;
                    factors[count++] = leaf[right * step.leaf_stride + j];
                }
            }
            BY_ROWS[count < 10 ? count : 0](rows, factors, count, add, out, step.length);
        }
    }
};

}  // namespace
}  // namespace hgm
