// Choosing a propagator for each part of a problem. Weights and costs only forbid.
#pragma once

#include "enumerate/shapes.hpp"

namespace ao::enumerate {

// Returns false if there is plainly no solution. The problem and the shapes must outlive the search.
bool post_clauses(const Problem& problem, Shapes& shapes, Propagation& propagation);
bool post_functions(const Problem& problem, Shapes& shapes, Propagation& propagation);
bool post_shape(const Vector<Variable>& scope, const Shape& shape, Propagation& propagation);

}  // namespace ao::enumerate
