// The order of the butterflies.
//
// Point 16g + 4k + j starts in lane k of block 4g + j. So the lanes follow one node until it has 16
// points. Then each four such nodes are transposed, and every lane follows a node of its own.
// Spectra stay that way: products do not mind the order.
#pragma once

#include "../tuning.hpp"
#include "butterflies.hpp"

namespace hgm::fourier {
namespace {

// The first stage has radix 2 or 4, and all the others 4.
inline size_t first_radix(size_t blocks) { return __builtin_ctzll(blocks) % 2 ? 2 : 4; }

// One stage of `count` adjacent nodes of `blocks` blocks each.
template <bool FORWARD, size_t RADIX = 4>
void stage(Block* x, size_t blocks, const double* depth, size_t node, size_t count) {
    const size_t step = blocks / RADIX;
    for (const size_t last = node + count; node < last; ++node, x += blocks - step) {
        const Powers w = of_node(depth, node);
        for (Block* end = x + step; x < end; ++x) {
            Block points[RADIX];
            for (size_t i = 0; i < RADIX; ++i) points[i] = x[i * step];
            FORWARD ? split(points, w, x, step) : join(points, w, x, step);
        }
    }
}

// The last two stages of blocks [first, end).
inline void split_lanes(Block* all, const Roots& roots, size_t first, size_t end) {
    const Powers* const outer = reinterpret_cast<const Powers*>(roots.of_16_points);
    const Powers* const inner = reinterpret_cast<const Powers*>(roots.of_4_points);
    for (size_t i = first; i < end; i += 16)
        for (Block* x = all + i; x < all + i + 4; ++x) {
            Block points[] = {x[0], x[4], x[8], x[12]};
            transpose(points);
            split(points, outer[i / 16], x, 4);
        }
    for (size_t i = first; i < end; i += 4) {
        Block* const x = all + i;
        split({x[0], x[1], x[2], x[3]}, inner[i / 4], x, 1);
    }
}

// The reverse, where `point(i)` gives block i of the spectrum.
template <class Spectrum>
void join_lanes(Block* all, const Roots& roots, size_t first, size_t end, const Spectrum point) {
    const Powers* const outer = reinterpret_cast<const Powers*>(roots.of_16_points);
    const Powers* const inner = reinterpret_cast<const Powers*>(roots.of_4_points);
    for (size_t i = first; i < end; i += 4)
        join({point(i), point(i + 1), point(i + 2), point(i + 3)}, inner[i / 4], all + i, 1);
    for (size_t i = first; i < end; i += 16)
        for (Block* x = all + i; x < all + i + 4; ++x) {
            Block points[4];
            join({x[0], x[4], x[8], x[12]}, outer[i / 16], points, 1);
            transpose(points);
            for (size_t k = 0; k < 4; ++k) x[4 * k] = points[k];
        }
}

// Transforms `count` adjacent nodes of `blocks` blocks each, a power of 4, depth first.
// `lanes(first, end)` does the last two stages.
template <bool FORWARD, class Lanes>
void transform_nodes(Block* all, const double* const* depth, size_t node, size_t count,
                     size_t blocks, const Lanes& lanes) {
    if (blocks == 4) return lanes(4 * node, 4 * (node + count));
    const size_t together = count * blocks > tuning::CACHED_BLOCKS ? 1 : count;
    for (const size_t last = node + count; node < last; node += together) {
        if (FORWARD) stage<true>(all + node * blocks, blocks, *depth, node, together);
        transform_nodes<FORWARD>(all, depth + 2, 4 * node, 4 * together, blocks / 4, lanes);
        if (!FORWARD) stage<false>(all + node * blocks, blocks, *depth, node, together);
    }
}

// Every stage but the first.
template <bool FORWARD, class Lanes>
void later_stages(Block* all, const Roots& roots, size_t blocks, const Lanes& lanes) {
    const size_t radix = first_radix(blocks);
    transform_nodes<FORWARD>(all, roots.depths + radix / 2, 0, radix, blocks / radix, lanes);
}

}  // namespace
}  // namespace hgm::fourier
