// The trace formula summed term by term, in O(p) operations a prime. traces/direct.py states it.
#pragma once

#include <functional>
#include <utility>

#include "ring.hpp"

namespace hgm {

struct TraceFormula {
    std::vector<std::pair<Limb, SignedLimb>> gamma;  // (n, γ_n)
    std::vector<Limb> beta_indices;                  // B, with repeats
    SignedLimb shift;                                // D + #{β_j = 0}
};

// H_p at each prime, which must exceed the precision by more than 2. `y` is z/M modulo p.
Residues direct_sums(const TraceFormula& formula, const Residues& y,
                     const std::function<void()>& poll);

}  // namespace hgm
