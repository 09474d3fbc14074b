// Foretelling the steps of a search, at about the square root of their number.
//
// Probes go down the tree by random values, and note the cache key of every component. At each position, the keys
// that were seen once and twice tell how many were never seen: "Nonparametric Estimation of the Number of Classes in
// a Population". That is a lower bound, and commonly 2 to 10 times too low, but it ranks trees well.
#pragma once

#include "problem/problem.hpp"
#include "store/layout.hpp"

namespace ao {

// It takes about `steps` itself.
double survey(const Problem& problem, const Layout& layout, bool learning, uint64_t steps);

}  // namespace ao
