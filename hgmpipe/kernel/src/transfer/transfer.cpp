#include "transfer.hpp"

#include "../tuning.hpp"
#include "binomials.hpp"
#include "linear_product.hpp"
#include "prime_power.hpp"

namespace hgm {
namespace {

using tuning::DIGITS_PER_INVERSION;

// The basis (branch, h), numbered by rising floor so that a loop can stop at the budget.
struct Basis {
    std::vector<Limb> floors;
    std::vector<std::vector<size_t>> index;
    size_t terms = 0;  // the most in one branch

    explicit Basis(const std::vector<Branch>& branches) : index(branches.size()) {
        std::vector<std::pair<Limb, size_t>> order;
        for (size_t j = 0; j < branches.size(); ++j) {
            for (const Limb floor : branches[j].floors) order.push_back({floor, j});
            terms = std::max(terms, branches[j].floors.size());
        }
        std::sort(order.begin(), order.end());
        for (const auto& [floor, j] : order)
            index[j].push_back(floors.size()), floors.push_back(floor);
    }
};

// How many of the ascending floors can be added to `spent` within the budget.
size_t affordable(const std::vector<Limb>& floors, Limb spent, Limb budget) {
    if (spent > budget) return 0;
    return std::upper_bound(floors.begin(), floors.end(), budget - spent) - floors.begin();
}

template <class Ring>
class Transfer {
    using Number = typename Ring::Number;
    using Numbers = std::vector<Number>;

public:
    Transfer(const Ring& ring, const TransferOperator& given, size_t count, const Poll& poll)
        : ring(ring),
          branches(given.branches),
          budget(given.budget),
          count(count),
          poll(poll),
          basis(branches),
          size(basis.floors.size()),
          numerator(given.numerator, ring.p, ring.p * basis.terms),
          denominator(given.denominator, ring.p, ring.p * basis.terms),
          binomials(ring, basis.terms),
          matrix(size * size),
          base(std::min(DIGITS_PER_INVERSION, ring.p)),
          terms(base.size()),
          moments(basis.terms) {
        const Number twist = ring.residue(given.twist.data(), given.twist.size());
        ratio = ring.times(ring.times(twist, numerator.correction(ring)),
                           ring.inverse(denominator.correction(ring)));
        untwist = ring.inverse(ring.power(twist, ring.p));
        next = ring.residue(given.start.data(), given.start.size());
        Number correction = ring.one;
        for (const Branch& branch : branches) {
            products.emplace_back(branch.factors, ring.p, ring.p * basis.terms);
            correction = ring.times(branch.inherits ? correction : ring.one,
                                    products.back().correction(ring));
            scales.push_back(
                ring.times(correction, ring.power(ring.residue(ring.p), branch.valuation)));
        }
    }

    // Row (i, y) first gathers the values at y, and then becomes a Mahler coefficient.
    void fill_matrix() {
        for (size_t y = 0; y < basis.terms; ++y, next = ring.times(next, untwist))
            for (Limb low = 0; low < ring.p; low += DIGITS_PER_INVERSION) {
                poll();
                add_chunk(y, low, std::min(low + DIGITS_PER_INVERSION, ring.p));
            }
        for (size_t i = 0; i < branches.size(); ++i)
            for (size_t j = 0; j < branches.size(); ++j)
                for (size_t h = 0; h < basis.index[j].size(); ++h) {
                    const size_t height = kept(j, h, i), column = basis.index[j][h];
                    for (size_t y = 0; y < height; ++y) moments[y] = row(i, y)[column];
                    ring.take_differences(moments.data(), height);
                    for (size_t y = 0; y < height; ++y) row(i, y)[column] = moments[y];
                }
    }

    // Tr L^f = Σ L^⌈f/2⌉[a, b]·L^⌊f/2⌋[b, a].
    Numbers traces() const {
        Numbers result(1), high, low;
        for (size_t a = 0; a < size; ++a) result[0] = ring.add(result[0], matrix[a * size + a]);
        for (size_t f = 2; f <= count; ++f) {
            if (f % 2) low = std::move(high), high = times_matrix(f == 3 ? matrix : low);
            const Numbers& left = f == 2 ? matrix : high;
            const Numbers& right = f <= 3 ? matrix : f % 2 ? low : high;
            Number trace{};
            for (size_t a = 0; a < size; ++a)
                for (size_t b = affordable(basis.floors, basis.floors[a], budget); b--;)
                    trace = ring.add(trace, ring.times(left[a * size + b], right[b * size + a]));
            result.push_back(trace);
        }
        return result;
    }

private:
    Number* row(size_t i, size_t h) { return matrix.data() + basis.index[i][h] * size; }

    // How many basis functions of branch j are joined to (i, h) by an entry that matters.
    size_t kept(size_t i, size_t h, size_t j) const {
        if (h >= branches[i].floors.size()) return 0;
        if (i == j) return branches[j].floors.size();
        return count > 1 ? affordable(branches[j].floors, branches[i].floors[h], budget) : 0;
    }

    template <class Visit>
    void for_each_run(size_t j, size_t y, Limb low, Limb high, Visit visit) const {
        const std::vector<Limb>& first = branches[j].first_digits;
        for (size_t i = 0; i < branches.size(); ++i) {
            const Limb from = std::max(low, first[i]), to = std::min(high, first[i + 1]);
            if (const size_t width = from < to ? kept(i, y, j) : 0) visit(i, from, to, width);
        }
    }

    void add_chunk(size_t y, Limb low, Limb high) {
        const Limb offset = ring.p * y;
        fill_base(offset + low, low, high - low);
        size_t ready = 0;  // the first branch whose factors have not been applied
        for (size_t j = 0; j < branches.size(); ++j) {
            if (!branches[j].inherits) ready = j;
            for_each_run(j, y, low, high, [&](size_t i, Limb from, Limb to, size_t width) {
                for (; ready <= j; ++ready) fill_terms(ready, offset + low, low, high - low);
                take_moments(terms.data() + (from - low), to - from, width);
                add_moments(row(i, y), j, offset + from, std::min<size_t>(width, to - from), width);
            });
        }
    }

    // base[k] = twist^(digit + k)·B(n + k). Denominators are gathered backwards, and inverted once.
    [[gnu::noinline]] void fill_base(Limb n, Limb digit, size_t length) {
        const Ring m = ring;
        Number value = m.one;
        for (size_t k = length; k--;)
            base[k] = value = denominator.apply(m, value, n + k, digit + k);
        value = ring.times(next, ring.inverse(value));
        for (size_t k = 0; k < length; ++k) {
            base[k] = m.multiply(base[k], value);
            value = m.multiply(value, numerator.apply(m, ratio, n + k, digit + k));
        }
        next = value;
    }

    [[gnu::noinline]] void fill_terms(size_t j, Limb n, Limb digit, size_t length) {
        const Ring m = ring;
        const Numbers& source = branches[j].inherits ? terms : base;
        for (size_t k = 0; k < length; ++k)
            terms[k] = products[j].apply(m, source[k], n + k, digit + k);
    }

    // moments[h] = Σ values[k]·binom(k, h), by Horner's rule in 1 + t.
    [[gnu::noinline]] void take_moments(const Number* values, size_t length, size_t width) {
        const Ring m = ring;
        width = std::min(width, length);
        std::fill_n(moments.begin(), width, Number{});
        for (size_t k = length; k--;) {
            for (size_t h = width - 1; h; --h) moments[h] = m.add(moments[h], moments[h - 1]);
            moments[0] = m.add(moments[0], values[k]);
        }
    }

    // Moves the moments from 0 to n, by Vandermonde's identity.
    [[gnu::noinline]] void add_moments(Number* out, size_t j, Limb n, size_t known, size_t width) {
        const Number* shift = binomials.of(n, width);
        for (size_t k = 0; k < known; ++k) {
            const Number moment = ring.times(moments[k], scales[j]);
            for (size_t h = k; h < width; ++h) {
                Number& entry = out[basis.index[j][h]];
                entry = ring.add(entry, ring.times(moment, shift[h - k]));
            }
        }
    }

    // L·right, without the paths a → b → c that are over the budget.
    Numbers times_matrix(const Numbers& right) const {
        Numbers product(size * size);
        for (size_t a = 0; a < size; ++a) {
            poll();
            for (size_t b = 0; b < size; ++b) {
                const Number& entry = matrix[a * size + b];
                if (entry == Number{}) continue;
                const Limb spent = basis.floors[a] + basis.floors[b];
                for (size_t c = affordable(basis.floors, spent, budget); c--;)
                    product[a * size + c] =
                        ring.add(product[a * size + c], ring.times(entry, right[b * size + c]));
            }
        }
        return product;
    }

    const Ring& ring;
    const std::vector<Branch>& branches;
    const Limb budget;
    const size_t count;
    const Poll& poll;
    const Basis basis;
    const size_t size;
    const LinearProduct numerator, denominator;
    std::vector<LinearProduct> products;
    Binomials<Ring> binomials;
    Numbers matrix, base, terms, moments, scales;
    Number ratio, untwist, next;
};

}  // namespace

void transfer_traces(const TransferOperator& given, size_t count, Limb* out, const Poll& poll) {
    const size_t limbs = prime_power_limbs(given.p, given.precision);
    with_prime_power(given.p, given.precision, [&](const auto& ring) {
        Transfer transfer(ring, given, count, poll);
        transfer.fill_matrix();
        for (const auto& trace : transfer.traces()) ring.write(trace, out, limbs), out += limbs;
    });
}

}  // namespace hgm
