// The few GMP routines that the kernel calls. They are bound at import to the GMP that gmpy2 has
// loaded (see native.py), so the kernel neither includes nor links any GMP of its own.
#pragma once

#include <algorithm>

#include "limbs.hpp"

namespace hgm {

struct Gmp {
    using Row = Limb (*)(Limb* out, const Limb* x, long size, Limb factor);
    Row mul_1, addmul_1, submul_1;
    using Sum = Limb (*)(Limb* out, const Limb* x, const Limb* y, long size);
    Sum add_n, sub_n;
    Limb (*mul)(Limb* out, const Limb* longer, long longer_size, const Limb* shorter, long size);
    void (*tdiv_qr)(Limb* quotient, Limb* remainder, long zero, const Limb* x, long x_size,
                    const Limb* divisor, long divisor_size);
    struct Mpz {
        int allocated, size;
        const Limb* limbs;
    };
    void (*init)(Mpz*), (*clear)(Mpz*);
    int (*invert)(Mpz* inverse, const Mpz* x, const Mpz* modulus);
};

inline Gmp gmp;

// out[0, a_size + b_size) = a·b, for natural numbers of at least one limb.
inline void gmp_multiply(Limb* out, const Limb* a, size_t a_size, const Limb* b, size_t b_size) {
    if (a_size >= b_size)
        gmp.mul(out, a, long(a_size), b, long(b_size));
    else
        gmp.mul(out, b, long(b_size), a, long(a_size));
}

// out[0, size) = 1/x modulo an integer of `size` limbs, if that exists. No top limb may be zero.
inline bool gmp_invert(Limb* out, const Limb* x, size_t x_size, const Limb* modulus, size_t size) {
    const Gmp::Mpz given{0, int(x_size), x}, divisor{0, int(size), modulus};
    Gmp::Mpz inverse;
    gmp.init(&inverse);
    const bool exists = gmp.invert(&inverse, &given, &divisor);
    if (exists) std::fill(std::copy_n(inverse.limbs, inverse.size, out), out + size, 0);
    gmp.clear(&inverse);
    return exists;
}

}  // namespace hgm
