// Cutting a problem along its pseudo tree.
#pragma once

#include "problem/problem.hpp"

namespace ao {

// The clauses and functions whose lowest variable has a position in [start, end); one without variables belongs to
// position 0. Ranges that cover all positions thus hold each of them once. What is fixed stays fixed in every part,
// since functions leave such variables out of their scopes. A part has no tolerance: near costs merge in the whole.
Problem part_of(const Problem& problem, const Layout& layout, Position start, Position end);

}  // namespace ao
