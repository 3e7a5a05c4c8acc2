#include "pieces.hpp"

#include <cstring>

namespace hgm {

void cut_pieces(const Variant& variant, const Limb* x, size_t size, Cell* out) {
    const auto limb = [&](size_t i) { return i < size ? x[i] : sign_fill(x[size - 1]); };
    BoothDigits digits;
    const auto put = [&](Limb window) {
        const SignedLimb piece = digits.next(window);
        const double number = double(piece);
        std::memcpy(out++, variant.floating ? static_cast<const void*>(&number) : &piece,
                    sizeof(Cell));
    };
    for (size_t i = 0; i < size; i += 3) {
        const Limb a = x[i], b = limb(i + 1), c = limb(i + 2);
        put(a), put(a >> 48 | b << 16), put(b >> 32 | c << 32), put(c >> 16);
    }
}

void join_pieces(const Variant& variant, const Cell* pieces, Limb* out, size_t size) {
    SignedLimb carry = 0;
    const auto next = [&] {
        double number;
        std::memcpy(&number, pieces, sizeof number);
        const SignedLimb sum =
            carry + (variant.floating ? SignedLimb(number) : SignedLimb(*pieces));
        carry = sum >> PIECE_BITS, ++pieces;
        return Limb(sum) << 16 >> 16;
    };
    for (size_t i = 0; i + 1 < size; i += 3) {
        const Limb a = next(), b = next(), c = next(), d = next();
        out[i] = a | b << 48, out[i + 1] = b >> 16 | c << 32, out[i + 2] = c >> 32 | d << 16;
    }
    out[size - 1] = Limb(carry);
}

}  // namespace hgm
