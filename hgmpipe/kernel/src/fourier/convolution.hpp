// The two routines of the Fourier transform. Each file that includes this gets its own build.
#pragma once

#include "gather.hpp"
#include "spread.hpp"
#include "stages.hpp"

namespace hgm::fourier {
namespace {

// The pointwise sum of COUNT products, on top of `earlier` if that is given.
template <size_t COUNT, bool ADDING>
struct SumOfProducts {
    const Block *left[COUNT], *right[COUNT], *earlier;

    SumOfProducts(const SpectrumPair* pairs, const Block* earlier) : earlier(earlier) {
        for (size_t j = 0; j < COUNT; ++j) {
            left[j] = reinterpret_cast<const Block*>(pairs[j].left);
            right[j] = reinterpret_cast<const Block*>(pairs[j].right);
        }
    }

    HGM_INLINE Block operator()(size_t i) const {
        Block sum = ADDING ? earlier[i] : turn(left[0][i], right[0][i]);
#pragma GCC unroll 4
        for (size_t j = !ADDING; j < COUNT; ++j) {
            const Block x = left[j][i], y = right[j][i];
            sum.re = multiply_add(x.re, y.re, multiply_add(-x.im, y.im, sum.re));
            sum.im = multiply_add(x.re, y.im, multiply_add(x.im, y.re, sum.im));
        }
        return sum;
    }
};

struct Convolution {
    template <int BITS>
    static double first_stage(Block* out, size_t blocks, const Roots& roots, const Limb* x,
                              size_t size) {
        constexpr decltype(&spread<BITS, 2, false>) cases[2][2] = {
            {spread<BITS, 2, false>, spread<BITS, 2, true>},
            {spread<BITS, 4, false>, spread<BITS, 4, true>}};
        return cases[first_radix(blocks) / 4][16 * size > BITS * blocks](out, blocks, roots, x,
                                                                         size);
    }

    static double forward(const Roots& roots, Size shape, Cell* spectrum, const Limb* x,
                          size_t size) {
        Block* const all = reinterpret_cast<Block*>(spectrum);
        const size_t blocks = shape.words / 2;
        const double squares =
            (shape.digit_bits == 16 ? first_stage<16> : first_stage<14>)(all, blocks, roots, x,
                                                                         size);
        later_stages<true>(all, roots, blocks,
                           [&](size_t first, size_t end) { split_lanes(all, roots, first, end); });
        return squares;
    }

    // The last few products go straight into the first butterflies.
    template <bool ADDING>
    static void join_products(Block* all, const Roots& roots, const SpectrumPair* pairs,
                              size_t count, size_t first, size_t end) {
        const auto finish = [&](auto sum) { join_lanes(all, roots, first, end, sum); };
        if (count == 1) return finish(SumOfProducts<1, ADDING>(pairs, all));
        if (count == 2) return finish(SumOfProducts<2, ADDING>(pairs, all));
        if (count == 3) return finish(SumOfProducts<3, ADDING>(pairs, all));
        const SumOfProducts<4, ADDING> sum(pairs, all);
        if (count == 4) return finish(sum);
        for (size_t i = first; i < end; ++i) all[i] = sum(i);
        join_products<true>(all, roots, pairs + 4, count - 4, first, end);
    }

    static void recover(const Roots& roots, Size shape, const SpectrumPair* pairs,
                        size_t pair_count, Cell* scratch, Limb* out, size_t first, size_t count) {
        Block* const all = reinterpret_cast<Block*>(scratch);
        const size_t blocks = shape.words / 2;
        later_stages<false>(all, roots, blocks, [&](size_t from, size_t end) {
            join_products<false>(all, roots, pairs, pair_count, from, end);
        });
        (first_radix(blocks) == 2 ? stage<false, 2> : stage<false, 4>)(all, blocks, roots.depths[0],
                                                                       0, 1);
        (shape.digit_bits == 16 ? gather<16> : gather<14>)(all, blocks, out, first, count);
    }

    static constexpr Routines ROUTINES = {forward, recover};
};

}  // namespace
}  // namespace hgm::fourier
