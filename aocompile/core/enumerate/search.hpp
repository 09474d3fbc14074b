// Counting by visiting every solution, for tight problems that do not fall into parts.
//
// It keeps no diagram and no cache, so it is free to branch on any variable, and spends its time on propagation.
#pragma once

#include <cmath>

#include "problem/problem.hpp"
#include "query/limbs.hpp"

namespace ao::enumerate {

// How the search is doing, to be read only while it is paused.
struct Outlook {
    uint64_t solutions = 0, dead_ends = 0;  // leaves of the search so far
    double steps_left = INFINITY;           // a rough guess
};

// Small formulas become tables, until their rows times their steps add up to `listing`.
Vector<Limb> count(const Problem& problem, double listing, Outlook& outlook);

}  // namespace ao::enumerate
