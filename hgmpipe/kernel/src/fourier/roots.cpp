#include "roots.hpp"

#include <atomic>
#include <mutex>

namespace hgm::fourier {
namespace {

constexpr Limb QUARTER_PI = 0xc90fdaa22168c235;  // times 2^64

// Fixed point: a limb x stands for x/2^64.
Limb times(Limb x, Limb y) { return Limb(Wide(x) * y >> 64); }

// x²/(k(k + 1)) − x⁴/(k(k + 1)(k + 2)(k + 3)) + …, for x ≤ π/4. The terms left out are below 2^−70.
template <Limb K>
Limb alternating_tail(Limb square) {
    if constexpr (K > 20) {
        return 0;
    } else {
        return (square - times(square, alternating_tail<K + 2>(square))) / (K * (K + 1));
    }
}

// The constant of node t at depth d is a (4r + 1)/2^(d+2) of a turn, where r is t with its d bits
// reversed: the root is i, and the children of c are +√c and −√c.
Limb turn_of_fourth_root(int depth, size_t node) {
    Limb reversed = 0;
    for (int bit = 0; bit < depth; ++bit) reversed = 2 * reversed + (node >> bit & 1);
    return (4 * reversed + 1) << (60 - depth);
}

struct alignas(64) Group {
    double parts[6][4];
};
static_assert(sizeof(Group) == ROOT_GROUP * sizeof(double));

// Threads may outlive statics, so a table is never freed.
const double* table(int depth, bool transposed) {
    const size_t nodes = size_t(1) << depth;
    Group* const groups = new Group[(nodes + 3) / 4];
    for (size_t node = 0; node < nodes; ++node) {
        const Limb turn = turn_of_fourth_root(depth, node);
        const size_t place = transposed ? node / 16 * 16 + node % 4 * 4 + node / 4 % 4 : node;
        for (size_t power = 1; power <= 3; ++power) {
            const std::complex<double> w = unit_root(power * turn);
            groups[place / 4].parts[2 * power - 2][place % 4] = w.real();
            groups[place / 4].parts[2 * power - 1][place % 4] = w.imag();
        }
    }
    return groups[0].parts[0];
}

}  // namespace

std::complex<double> unit_root(Limb turn) {
    // The nearest quarter of a turn, and the angle x from there.
    const Limb quarter = (turn + (Limb(1) << 61)) >> 62;
    const SignedLimb rest = SignedLimb(turn - (quarter << 62));
    const Limb x = Limb(Wide(rest < 0 ? -rest : rest) * QUARTER_PI >> 61), square = times(x, x);
    const Limb versine = alternating_tail<1>(square);
    const double cosine = versine ? double(-versine) * 0x1p-64 : 1;
    const double size = double(x - times(x, alternating_tail<2>(square))) * 0x1p-64;
    const double sine = rest < 0 ? -size : size;
    const std::complex<double> turned[] = {
        {cosine, sine}, {-sine, cosine}, {-cosine, -sine}, {sine, -cosine}};
    return turned[quarter];
}

const Roots& roots_for(size_t words) {
    constexpr int DEPTHS = __builtin_ctzll(MAX_WORDS);
    static const double* depths[DEPTHS];
    static Roots roots[DEPTHS];
    static std::atomic<bool> ready[DEPTHS];
    static std::mutex filling;
    // The deepest nodes have 4 points each, and there are words/2 of them.
    const int deepest = bit_length(words) - 2;
    if (!ready[deepest]) {
        const std::lock_guard<std::mutex> lock(filling);
        for (int depth = 0; depth <= deepest - 2; ++depth)
            if (!depths[depth]) depths[depth] = table(depth, false);
        if (!ready[deepest]) roots[deepest] = {depths, depths[deepest - 2], table(deepest, true)};
        ready[deepest] = true;
    }
    return roots[deepest];
}

}  // namespace hgm::fourier
