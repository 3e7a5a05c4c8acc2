// Four doubles, and four words: one register with AVX2, and otherwise two of half the width.
#pragma once

#if defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
#define HGM_WHOLE_QUADS
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "../limbs.hpp"

namespace hgm::fourier {
namespace {

using Byte = unsigned char;

#if defined(HGM_WHOLE_QUADS)

using Quad = double __attribute__((vector_size(32), may_alias));
using Words = Limb __attribute__((vector_size(32)));

inline Quad quad(double a, double b, double c, double d) { return Quad{a, b, c, d}; }
inline Quad multiply_add(Quad a, Quad b, Quad c) { return _mm256_fmadd_pd(a, b, c); }
inline Quad evens(Quad a, Quad b) { return _mm256_unpacklo_pd(a, b); }  // a0, b0, a2, b2
inline Quad odds(Quad a, Quad b) { return _mm256_unpackhi_pd(a, b); }
inline Quad lows(Quad a, Quad b) { return _mm256_permute2f128_pd(a, b, 0x20); }  // a0, a1, b0, b1
inline Quad highs(Quad a, Quad b) { return _mm256_permute2f128_pd(a, b, 0x31); }
inline double lane(Quad a, int i) { return a[i]; }

inline Words bits_of(Quad a) { return Words(a); }
inline Quad with_bits(Words a) { return Quad(a); }
inline Limb lane(Words a, int i) { return a[i]; }
inline bool any_top_bit(Words a) { return _mm256_movemask_pd(Quad(a)); }
// The last lane of `before`, then all but the last of a.
inline Words shifted(Words before, Words a) {
    return Words(
        _mm256_shuffle_pd(_mm256_permute2f128_pd(Quad(before), Quad(a), 0x21), Quad(a), 5));
}

// The 8 bytes at each multiple of STEP ≤ 8. Up to 32 bytes are read.
template <int STEP>
inline Words load_spaced(const Byte* at) {
    if constexpr (STEP == 8) return Words(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(at)));
    constexpr long long first = 0x0706050403020100, second = first + 0x0101010101010101 * STEP;
    const __m256i x = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(at + 2 * STEP),
                                          reinterpret_cast<const __m128i*>(at));
    return Words(_mm256_shuffle_epi8(x, _mm256_setr_epi64x(first, second, first, second)));
}

// The low STEP bytes of each word, in a row. Up to 32 bytes are written.
template <int STEP>
inline void store_spaced(Byte* at, Words a) {
    static_assert(STEP == 7 || STEP == 8);
    if constexpr (STEP == 8) return _mm256_storeu_si256(reinterpret_cast<__m256i*>(at), __m256i(a));
    constexpr long long first = 0x0806050403020100, second = 0x0e0d0c0b0a09;
    const __m256i x =
        _mm256_shuffle_epi8(__m256i(a), _mm256_setr_epi64x(first, second, first, second));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at), _mm256_castsi256_si128(x));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at + 2 * STEP), _mm256_extracti128_si256(x, 1));
}

#else

using Twin = double __attribute__((vector_size(16), may_alias));
using TwinWords = Limb __attribute__((vector_size(16)));

struct __attribute__((may_alias)) Quad {
    Twin low, high;
};

inline Quad quad(double a, double b, double c, double d) { return {Twin{a, b}, Twin{c, d}}; }
inline Quad operator+(Quad a, Quad b) { return {a.low + b.low, a.high + b.high}; }
inline Quad operator-(Quad a, Quad b) { return {a.low - b.low, a.high - b.high}; }
inline Quad operator*(Quad a, Quad b) { return {a.low * b.low, a.high * b.high}; }
inline Quad operator-(Quad a) { return {-a.low, -a.high}; }
#if defined(__aarch64__)
inline Quad multiply_add(Quad a, Quad b, Quad c) {
    return {vfmaq_f64(c.low, a.low, b.low), vfmaq_f64(c.high, a.high, b.high)};
}
#else
inline Quad multiply_add(Quad a, Quad b, Quad c) { return a * b + c; }
#endif
inline Quad evens(Quad a, Quad b) { return quad(a.low[0], b.low[0], a.high[0], b.high[0]); }
inline Quad odds(Quad a, Quad b) { return quad(a.low[1], b.low[1], a.high[1], b.high[1]); }
inline Quad lows(Quad a, Quad b) { return {a.low, b.low}; }
inline Quad highs(Quad a, Quad b) { return {a.high, b.high}; }
inline double lane(Quad a, int i) { return i < 2 ? a.low[i] : a.high[i - 2]; }

struct Words {
    TwinWords low, high;
};

inline Words operator+(Words a, Words b) { return {a.low + b.low, a.high + b.high}; }
inline Words operator^(Words a, Words b) { return {a.low ^ b.low, a.high ^ b.high}; }
inline Words operator+(Words a, Limb b) { return {a.low + b, a.high + b}; }
inline Words operator^(Words a, Limb b) { return {a.low ^ b, a.high ^ b}; }
inline Words operator&(Words a, Limb b) { return {a.low & b, a.high & b}; }
inline Words operator<<(Words a, int b) { return {a.low << b, a.high << b}; }
inline Words operator>>(Words a, int b) { return {a.low >> b, a.high >> b}; }
inline Words bits_of(Quad a) { return {TwinWords(a.low), TwinWords(a.high)}; }
inline Quad with_bits(Words a) { return {Twin(a.low), Twin(a.high)}; }
inline Limb lane(Words a, int i) { return i < 2 ? a.low[i] : a.high[i - 2]; }
inline bool any_top_bit(Words a) { return ((a.low | a.high)[0] | (a.low | a.high)[1]) >> 63; }
inline Words shifted(Words before, Words a) {
    return {TwinWords{before.high[1], a.low[0]}, TwinWords{a.low[1], a.high[0]}};
}

template <int STEP>
inline Words load_spaced(const Byte* at) {
    Limb x[4];
    for (int i = 0; i < 4; ++i) __builtin_memcpy(x + i, at + i * STEP, sizeof(Limb));
    return {TwinWords{x[0], x[1]}, TwinWords{x[2], x[3]}};
}

template <int STEP>
inline void store_spaced(Byte* at, Words a) {
    const Limb x[] = {a.low[0], a.low[1], a.high[0], a.high[1]};
    for (int i = 0; i < 4; ++i) __builtin_memcpy(at + i * STEP, x + i, sizeof(Limb));
}

#endif

inline Quad splat(double x) { return quad(x, x, x, x); }

inline void transpose(Quad& a, Quad& b, Quad& c, Quad& d) {
    const Quad w = evens(a, b), x = odds(a, b), y = evens(c, d), z = odds(c, d);
    a = lows(w, y), b = lows(x, z), c = highs(w, y), d = highs(x, z);
}

}  // namespace
}  // namespace hgm::fourier
