// Foretelling the steps of a search, at about the square root of their number.
//
// Probes go down the tree by random values, and note the cache key of every component. At each position, the keys
// that were seen once and twice tell how many were never seen: "Nonparametric Estimation of the Number of Classes in
// a Population". That is a lower bound, and commonly 2 to 10 times too low, but it ranks trees fairly well.
//
// Probes learn to lean to the values below which they find new keys. With even chances they would miss a large part of
// the search that lies behind a few particular values, such as one mode of a circuit.
#pragma once

#include "problem/problem.hpp"
#include "store/layout.hpp"

namespace ao {

// It takes about `steps` itself, and is infinite if those are too few to tell.
double survey(const Problem& problem, const Layout& layout, uint64_t steps);

}  // namespace ao
