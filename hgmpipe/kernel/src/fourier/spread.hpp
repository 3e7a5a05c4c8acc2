// From limbs to signed digits, and through the first stage of the transform.
//
// A group is four words, one in each lane. The lower half of the groups gives the real parts.
#pragma once

#include "../tuning.hpp"
#include "butterflies.hpp"

namespace hgm::fourier {
namespace {

// The digits of a group. A word is read as signed, plus the bit below it, so no carry leaves it.
template <int BITS>
class GroupDigits {
    static constexpr Limb HALF = Limb(1) << (BITS - 1);
    static constexpr Limb TWO_TO_52 = 0x4330000000000000;  // as a double, whose last place is 1
    static constexpr int STEP = BITS / 2;

public:
    // This many bytes are read, from the limb below the group on.
    static constexpr size_t REACH = 40;

    HGM_INLINE explicit GroupDigits(const Byte* limb_below) {
        constexpr int SPARE = 64 - 4 * BITS;
        const Words word = load_spaced<STEP>(limb_below + STEP);  // in the top bits
        const Words below = SPARE ? word << 4 * BITS >> 63 : load_spaced<STEP>(limb_below) >> 63;
        constexpr Limb bias = HALF + (HALF << BITS) + (HALF << 2 * BITS);
        low = (word >> SPARE & ((Limb(1) << 3 * BITS) - 1)) + below + (TWO_TO_52 + bias);
        top = ((word >> (64 - BITS)) ^ (TWO_TO_52 + HALF)) + (low >> 3 * BITS);
    }

    // At most 2^(BITS − 1) in size. Every operation here is exact.
    HGM_INLINE Quad operator[](int j) const {
        if (j == 3) return with_bits(top) - splat(0x1p52 + HALF + (TWO_TO_52 >> 3 * BITS));
        const double unit = 1 / double(Limb(1) << j * BITS);
        const Quad field = with_bits(low & (TWO_TO_52 + ((2 * HALF - 1) << j * BITS)));
        return j ? multiply_add(field, splat(unit), splat(-0x1p52 * unit - HALF))
                 : field - splat(0x1p52 + HALF);
    }

private:
    // Doubles just above 2^52. One holds three digits and their carry, the other the fourth.
    Words low, top;
};

// Writes the digits of an integer's groups, and adds up their squares.
template <int BITS>
class DigitWriter {
    static constexpr size_t BYTES = 2 * BITS, REACH = GroupDigits<BITS>::REACH;

public:
    DigitWriter(const Limb* x, size_t size)
        : x(x),
          size(size),
          inner_end(8 * size < REACH ? 0 : (8 * size + 8 - REACH) / BYTES + 1),
          nonzero_end((8 * size + BYTES - 1) / BYTES) {}

    // Groups [group, end), to every second Quad from `out` on.
    void write(size_t group, size_t end, Quad* out) {
        Quad total = squares;
        const auto put = [&](const Limb* limbs, size_t offset) {
            const GroupDigits<BITS> digits(reinterpret_cast<const Byte*>(limbs) + offset);
            const Quad a = digits[0], b = digits[1], c = digits[2], d = digits[3];
            out[0] = a, out[2] = b, out[4] = c, out[6] = d, out += 8, ++group;
            total = multiply_add(d, d, total) + multiply_add(c, c, multiply_add(b, b, a * a));
        };
        // At the two ends the bytes come from a copy, with zero below and the sign above.
        const auto put_end = [&] {
            Limb copy[REACH / 8 + 1];
            size_t above = group * BYTES / 8;
            for (Limb& limb : copy)
                limb = !above ? 0 : above > size ? sign_fill(x[size - 1]) : x[above - 1], ++above;
            put(copy, group * BYTES % 8);
        };
        if (!group) put_end();
        const size_t stop = end < inner_end ? end : inner_end;
        while (group < stop) put(x, group * BYTES - 8);
        while (group < end && group < nonzero_end) put_end();
        for (; group < end; ++group, out += 8) out[0] = out[2] = out[4] = out[6] = Quad{};
        squares = total;
    }

    double sum_of_squares() const {
        return lane(squares, 0) + lane(squares, 1) + lane(squares, 2) + lane(squares, 3);
    }

private:
    const Limb* const x;
    const size_t size, inner_end, nonzero_end;
    Quad squares{};
};

// Writes all the blocks, and returns Σ x_j². Unless COMPLEX, the upper half of the digits is zero.
template <int BITS, size_t RADIX, bool COMPLEX>
double spread(Block* all, size_t blocks, const Roots& roots, const Limb* x, size_t size) {
    DigitWriter<BITS> digits(x, size);
    const size_t step = blocks / RADIX;
    const size_t stretch =
        (blocks < tuning::CACHED_BLOCKS ? blocks : tuning::CACHED_BLOCKS) / RADIX;
    for (size_t first = 0; first < step; first += stretch) {
        for (size_t block = first; block < blocks; block += step) {
            digits.write(block / 4, (block + stretch) / 4, &all[block].re);
            if (COMPLEX)
                digits.write((blocks + block) / 4, (blocks + block + stretch) / 4, &all[block].im);
        }
        const Powers w = of_node(roots.depths[0], 0);
        for (Block* at = all + first; at < all + first + stretch; ++at) {
            Block points[RADIX];
            Quad real[RADIX];
            for (size_t i = 0; i < RADIX; ++i) {
                if (COMPLEX) points[i] = at[i * step];
                if (!COMPLEX) real[i] = at[i * step].re;
            }
            COMPLEX ? split(points, w, at, step) : split(real, w, at, step);
        }
    }
    return digits.sum_of_squares();
}

}  // namespace
}  // namespace hgm::fourier
