#include "leaf_product.hpp"

#include "pieces.hpp"

namespace hgm {

LeafProduct::LeafProduct(const Variant& variant, Recurrence& recurrence, FlatRule rule)
    : variant(variant),
      rule(rule),
      identity(recurrence.identity),
      leaves(variant, std::move(recurrence.differences)) {}

size_t LeafProduct::pieces_for(size_t limbs) const {
    return piece_count(std::max(limbs, identity.size));
}

void LeafProduct::restart(size_t limbs) {
    limit = pieces_for(limbs);
    // A step reads a leaf's length before each entry, and writes as much and a vector after it.
    stride = limit + 2 * leaves.stride + 2 * MAX_LANES;
    for (auto* cells : {&node, &product}) cells->assign(rule.entries * stride, 0);
    length = piece_count(identity.size);
    for (size_t i = 0; i < rule.entries; ++i)
        cut_pieces(variant, identity[i], identity.size, node.data() + leaves.stride + i * stride);
}

void LeafProduct::extend_to(size_t last) {
    for (; taken < last; ++taken) {
        const size_t before = length;
        length += leaves.next() + 1;
        variant.foot.multiply_by_leaf({rule, entry(0), product.data() + leaves.stride, stride,
                                       length, leaves.cells.data(), leaves.lengths.data(),
                                       leaves.stride});
        std::swap(node, product);
        const auto unused = [&](size_t piece) {
            Cell bits = 0;
            for (size_t i = 0; i < rule.entries; ++i) bits |= entry(i)[piece];
            return !(bits << 1);  // a double may be −0
        };
        while (length > before && unused(length - 1)) --length;
        if (length > limit) throw std::logic_error("a product of leaves exceeds its bound");
    }
}

void LeafProduct::copy_pieces(Cell* out, size_t count, size_t piece_stride,
                              size_t entry_stride) const {
    const size_t used = length;
    for (size_t i = 0; i < rule.entries; ++i, out += entry_stride) {
        const Cell* const pieces = entry(i);
        for (size_t j = 0; j < used; ++j) out[j * piece_stride] = pieces[j];
        for (size_t j = used; j < count; ++j) out[j * piece_stride] = 0;
    }
}

Integers LeafProduct::value() const {
    Integers result(rule.entries, in_whole_fours(length) / 4 * 3 + 1);
    for (size_t i = 0; i < rule.entries; ++i)
        join_pieces(variant, entry(i), result[i], result.size);
    result.trim(SPARE_BITS);
    return result;
}

}  // namespace hgm
