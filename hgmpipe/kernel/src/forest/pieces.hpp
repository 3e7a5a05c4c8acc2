// Between limbs and the pieces that lanes/routines.hpp describes. Three limbs make four pieces.
#pragma once

#include <vector>

#include "../transform/variant.hpp"

namespace hgm {

inline size_t piece_count(size_t limbs) { return (limbs + 2) / 3 * 4; }

inline size_t in_whole_fours(size_t pieces) { return (pieces + 3) / 4 * 4; }

// Booth's digits, from the lowest on: 48 bits read as signed, plus the bit below them.
class BoothDigits {
public:
    SignedLimb next(Limb window) {
        const SignedLimb bits = SignedLimb(window << 16) >> 16, piece = bits + below;
        below = bits < 0;
        return piece;
    }

private:
    SignedLimb below = 0;
};

// Writes piece_count(size) pieces, each at most 2^47 in size, of an integer in two's complement.
void cut_pieces(const Variant& variant, const Limb* x, size_t size, Cell* out);

// The reverse, for size = 3n + 1 and 4n pieces.
void join_pieces(const Variant& variant, const Cell* pieces, Limb* out, size_t size);

// Cells on a boundary that suits any vector.
class AlignedCells {
public:
    Cell* at_least(size_t count) {
        if (lines.size() * MAX_LANES < count) lines.resize(count / MAX_LANES + 1);
        return lines[0].cells;
    }

private:
    struct alignas(MAX_LANES * sizeof(Cell)) Line {
        Cell cells[MAX_LANES];
    };
    std::vector<Line> lines;
};

}  // namespace hgm
