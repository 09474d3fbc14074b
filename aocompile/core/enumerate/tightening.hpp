// A table often lists rows that a comparison of two of its variables rules out, as when symmetry is broken by order.
// Each constraint on its own supports their values, so propagation never drops them. Here they go beforehand.
#pragma once

#include "enumerate/shapes.hpp"

namespace ao::enumerate {

class Tightening {
  public:
    Tightening(const Problem& problem, Shapes& shapes);

    // The allowed rows that the formulas of two variables leave, or nothing if no such formula lies in the scope.
    std::optional<Vector<int32_t>> of(std::span<const Variable> scope, std::span<const int32_t> cells);

  private:
    Shapes& shapes_;
    Lists<const Function*> pairs_;  // by their first variable
};

}  // namespace ao::enumerate
