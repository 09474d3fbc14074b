// The ways to work on a contest. One that proves that no solution is better than the best closes it.
#pragma once

#include "optimize/contest.hpp"

namespace ao::optimize {

using GivenTree = std::optional<Vector<Variable>>;  // parents

enum class TreeBound { static_mini_buckets, dynamic_mini_buckets, reversible_counts };

struct TreeOptions {
    GivenTree tree;
    TreeBound bound;
    uint32_t i_bound;  // 0 lets it grow, round by round, as far as the memory allows
    bool caches, shifts;
};
void search_tree(Contest& contest, const TreeOptions& options);

struct ConsistencyOptions {
    GivenTree tree;
    bool existential, dynamic, caches, shifts;
};
void search_with_consistency(Contest& contest, const ConsistencyOptions& options);

// Returns at once, and leaves the contest open, if the network has no useful linear relaxation.
void search_with_cuts(Contest& contest);

// Looks for better solutions near the best one. It rarely returns.
void search_neighbourhoods(Contest& contest);

// Offers one assignment that satisfies the clauses of the contest's problem.
void satisfy_clauses(Contest& contest, const Problem& problem);

}  // namespace ao::optimize
