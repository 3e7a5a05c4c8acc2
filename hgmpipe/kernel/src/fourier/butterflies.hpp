// The butterflies of the Fourier transform, on blocks of four points.
//
// error_bound.hpp counts the roundings of these very operations: a stage is one product by a root
// and at most two levels of sums.
#pragma once

#include "quad.hpp"
#include "routines.hpp"

#define HGM_INLINE [[gnu::always_inline]] inline

namespace hgm::fourier {
namespace {

struct Block {
    Quad re, im;
};

HGM_INLINE Block operator+(Block a, Block b) { return {a.re + b.re, a.im + b.im}; }
HGM_INLINE Block operator-(Block a, Block b) { return {a.re - b.re, a.im - b.im}; }

// A root w for each lane.
struct Powers {
    Block w, square, cube;
};

HGM_INLINE Powers of_node(const double* depth, size_t node) {
    const double* at = depth + node / 4 * ROOT_GROUP + node % 4;
    return {{splat(at[0]), splat(at[4])},
            {splat(at[8]), splat(at[12])},
            {splat(at[16]), splat(at[20])}};
}

// x·w, and x·conj(w).
HGM_INLINE Block turn(Quad x, Block w) { return {x * w.re, x * w.im}; }
HGM_INLINE Block turn(Block x, Block w) {
    return {multiply_add(x.re, w.re, -(x.im * w.im)), multiply_add(x.im, w.re, x.re * w.im)};
}
HGM_INLINE Block turn_back(Block x, Block w) {
    return {multiply_add(x.re, w.re, x.im * w.im), multiply_add(x.im, w.re, -(x.re * w.im))};
}

// Adding −0 changes nothing, so the compiler leaves those sums out.
HGM_INLINE Block as_complex(Quad x) { return {x, splat(-0.0)}; }
HGM_INLINE Block as_complex(Block x) { return x; }

// The values of x0 + x1·T at T = ±w².
template <class Point>
HGM_INLINE void split(const Point (&x)[2], const Powers& w, Block* out, size_t step) {
    const Block a = as_complex(x[0]), b = turn(x[1], w.square);
    out[0] = a + b, out[step] = a - b;
}

// The values of x0 + x1·T + x2·T² + x3·T³ at T = w, −w, iw and −iw.
template <class Point>
HGM_INLINE void split(const Point (&x)[4], const Powers& w, Block* out, size_t step) {
    const Block b = turn(x[1], w.w), d = turn(x[3], w.cube), c = turn(x[2], w.square);
    const Block y0 = b + d, y1 = b - d, x0 = as_complex(x[0]) + c, x1 = as_complex(x[0]) - c;
    out[0] = x0 + y0, out[step] = x0 - y0;
    out[2 * step] = {x1.re - y1.im, x1.im + y1.re};
    out[3 * step] = {x1.re + y1.im, x1.im - y1.re};
}

// Their adjoints.
HGM_INLINE void join(const Block (&x)[2], const Powers& w, Block* out, size_t step) {
    out[0] = x[0] + x[1], out[step] = turn_back(x[0] - x[1], w.square);
}

HGM_INLINE void join(const Block (&x)[4], const Powers& w, Block* out, size_t step) {
    const Block x0 = x[0] + x[1], y0 = x[0] - x[1], x1 = x[2] + x[3], y1 = x[2] - x[3];
    out[0] = x0 + x1, out[2 * step] = turn_back(x0 - x1, w.square);
    out[step] = turn_back({y0.re + y1.im, y0.im - y1.re}, w.w);
    out[3 * step] = turn_back({y0.re - y1.im, y0.im + y1.re}, w.cube);
}

HGM_INLINE void transpose(Block (&x)[4]) {
    transpose(x[0].re, x[1].re, x[2].re, x[3].re), transpose(x[0].im, x[1].im, x[2].im, x[3].im);
}

}  // namespace
}  // namespace hgm::fourier
