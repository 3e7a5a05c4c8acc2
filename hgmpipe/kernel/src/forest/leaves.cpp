#include "leaves.hpp"

#include <cstring>
#include <iterator>

#include "pieces.hpp"

namespace hgm {

// With FIXED = 0 the size of a leaf is known at run time only.
template <class Scalar, size_t FIXED>
size_t Leaves::take() {
    const size_t size = FIXED ? FIXED : differences[0].size;
    const size_t pieces = (64 * size + PIECE_BITS - 1) / PIECE_BITS;
    size_t longest = 0;
    for (size_t entry = 0; entry < differences.size(); ++entry) {
        Limb* x = differences[entry][0];
        BoothDigits digits;
        size_t length = 0;
        for (size_t j = 0; j < pieces; ++j) {
            const size_t limb = PIECE_BITS * j / 64;
            const Wide window = x[limb] | Wide(limb + 1 < size ? x[limb + 1] : sign_fill(x[limb]))
                                              << 64;
            const SignedLimb piece = digits.next(Limb(window >> PIECE_BITS * j % 64));
            const Scalar number = Scalar(piece);
            std::memcpy(&cells[entry * stride + j], &number, sizeof number);
            length = piece ? j + 1 : length;
        }
        lengths[entry] = length, longest = std::max(longest, length);

        for (size_t order = differences[entry].count; --order;) {
            Wide carry = 0;
            for (size_t i = 0; i < size; ++i, ++x) {
                carry += Wide(x[0]) + x[size];
                *x = Limb(carry), carry >>= 64;
            }
        }
    }
    return longest;
}

Leaves::Leaves(const Variant& variant, std::vector<Integers> tables)
    : stride(2 * tables[0].size),
      cells(tables.size() * stride),
      lengths(tables.size()),
      differences(std::move(tables)) {
    const auto choose = [size = differences[0].size](auto scalar) {
        using Scalar = decltype(scalar);
        constexpr decltype(taker) takers[] = {&Leaves::take<Scalar, 0>, &Leaves::take<Scalar, 1>,
                                              &Leaves::take<Scalar, 2>, &Leaves::take<Scalar, 3>,
                                              &Leaves::take<Scalar, 4>, &Leaves::take<Scalar, 5>};
        return takers[size < std::size(takers) ? size : 0];
    };
    taker = variant.floating ? choose(double()) : choose(SignedLimb());
}

size_t Leaves::next() { return (this->*taker)(); }

}  // namespace hgm
