// Multiplies out a Group, over any Base.
#pragma once

#include "digit_ring.hpp"

namespace hgm {
namespace {

template <class Base>
class Reduction {
    using Vector = typename Base::Vector;
    using Scalar = typename Base::Scalar;
    using Double = typename Base::Double;
    static constexpr size_t LANES = Base::LANES, ROW = CHUNK + 1;

public:
    static void run(const Group& group) { Reduction(group).multiply_out(); }

private:
    explicit Reduction(const Group& group)
        : group(group),
          base(group.bases),
          digits(group.digits),
          dots(reinterpret_cast<Double*>(group.workspace)),
          powers(reinterpret_cast<Vector*>(dots + group.rule.entries * digits)),
          node(powers + ROW * digits),
          factor(node + group.rule.entries * digits),
          product(factor + group.rule.entries * digits),
          saved(product + group.rule.entries * digits) {}

    void multiply_out() {
        const size_t size = group.rule.entries * digits;
        fill_powers();
        reduce<Scalar>(group.initial, node);
        size_t shared = 0;
        for (size_t round = 0; round < group.rounds; ++round) {
            const size_t* const counts = group.run_counts + round * LANES;
            for (; shared < counts[0]; ++shared) take_run(shared, counts);
            for (size_t i = 0; i < size; ++i) saved[i] = node[i];
            for (size_t run = shared; run < counts[LANES - 1]; ++run) take_run(run, counts);
            reduce<Vector>(group.prefixes[round], factor);
            multiply();
            for (size_t i = 0; i < size; ++i) {
                node[i] = saved[i];
                for (size_t lane = 0; lane < LANES; ++lane)
                    group.results[(round * size + i) * LANES + lane] =
                        SignedLimb(cell(product + i, lane));
            }
        }
    }

    void take_run(size_t run, const size_t* counts) {
        reduce<Scalar>(group.runs[run], factor);
        multiply();
        // Lanes whose prime lies in this run or before it keep what they had.
        for (size_t lane = 0; counts[lane] <= run; ++lane)
            for (size_t i = 0; i < group.rule.entries * digits; ++i)
                cell(product + i, lane) = cell(node + i, lane);
        Vector* const spare = node;
        node = product, product = spare;
    }

    static Scalar& cell(Vector* x, size_t lane) { return reinterpret_cast<Scalar*>(x)[lane]; }

    // Digit i of 2^(48j) goes to powers[i·ROW + j], for j ≤ CHUNK.
    void fill_powers() {
        with_sum(base, digits, [&](auto sum) {
            for (size_t j = 0; j < 2; ++j) {
                sum.clear();
                sum.digits[0] = Scalar(SignedLimb(1) << PIECE_BITS * j) - Vector{};
                sum.store(powers + j, ROW);
            }
            for (size_t known = 1; known < CHUNK; known *= 2) {
                for (size_t i = 0; i < sum.size(); ++i) factor[i] = powers[i * ROW + known];
                for (size_t j = 1; j <= known; ++j) {
                    sum.clear();
                    sum.add_product(factor, powers + j, ROW);
                    sum.store(powers + known + j, ROW);
                }
            }
        });
    }

    // Horner's rule, a chunk at a time.
    template <class Piece>
    void reduce(const Pieces& pieces, Vector* out) const {
        const size_t entries = group.rule.entries;
        for (size_t end = pieces.length, start; end; end = start) {
            start = (end - 1) / CHUNK * CHUNK;
            take_dots(reinterpret_cast<const Piece*>(pieces.cells) + start, pieces.stride,
                      end - start);
            for (size_t place = 0; place < entries; ++place) {
                const size_t entry = group.by_digits[place];
                with_sum(base, group.digit_counts[entry], [&](auto sum) {
                    if (end < pieces.length)
                        sum.add_product(out + entry * digits, powers + CHUNK, ROW);
                    sum.add_dots(dots + place, entries);
                    sum.store(out + entry * digits);
                });
            }
        }
    }

    // Of every entry with each of its digits' powers. Entries go abreast, and share the loads.
    template <class Piece>
    void take_dots(const Piece* x, size_t stride, size_t length) const {
        for (size_t i = 0, count = group.rule.entries; i < digits; ++i) {
            while (group.digit_counts[group.by_digits[count - 1]] <= i) --count;
            for (size_t place = 0, abreast; place < count; place += abreast) {
                const size_t left = count - place;
                abreast = left < 3 ? left : left == 4 ? 2 : 3;
                const Piece* rows[3];
                for (size_t k = 0; k < abreast; ++k)
                    rows[k] = x + group.by_digits[place + k] * stride;
                const Vector* const y = powers + i * ROW;
                Double* const out = dots + i * group.rule.entries + place;
                if (abreast == 3) Base::template dots<3>(rows, y, length, out);
                if (abreast == 2) Base::template dots<2>(rows, y, length, out);
                if (abreast == 1) Base::template dots<1>(rows, y, length, out);
            }
        }
    }

    void multiply() const {
        for (size_t entry = 0, term = 0; entry < group.rule.entries; ++entry)
            with_sum(base, group.digit_counts[entry], [&](auto sum) {
                for (; term < group.rule.row_ends[entry]; ++term) {
                    if (term % 16 == 15) sum.carry();
                    sum.add_product(node + group.rule.terms[2 * term] * digits,
                                    factor + group.rule.terms[2 * term + 1] * digits);
                }
                sum.store(product + entry * digits);
            });
    }

    const Group& group;
    const Base base;
    const size_t digits;
    Double* const dots;  // by digit, then in the order of group.by_digits
    Vector *const powers, *node, *const factor, *product, *const saved;
};

}  // namespace
}  // namespace hgm
