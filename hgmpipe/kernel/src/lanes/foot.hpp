// The routines of the foot, over any Base (floating_base.hpp, integer_base.hpp).
#pragma once

#include "leaf_step.hpp"
#include "powers.hpp"
#include "reduction.hpp"

namespace hgm {
namespace {

template <class Base>
constexpr LaneRoutines FOOT = {LeafMultiplier<Base>::run, Reduction<Base>::run,
                               LanePowers<Base>::run};

}  // namespace
}  // namespace hgm
