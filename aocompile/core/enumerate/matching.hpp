// All-different, by Régin's "A Filtering Algorithm for Constraints of Difference in CSPs" (1994): a value stays only if
// some matching of all the variables uses it. The clauses enforce the constraint anyway, so this only helps.
#pragma once

#include "enumerate/propagation.hpp"
#include "problem/problem.hpp"

namespace ao::enumerate {

// Of each group, at most one assignment is made. No assignment is in two groups.
using Family = Vector<Vector<Assignment>>;

class Matching : public Propagator {
  public:
    static constexpr size_t kMostVariables = 1000;  // which bounds its recursion

    // The variables are those of the groups, ascending.
    Matching(Vector<Variable> variables, std::span<const uint32_t> sizes, const Family& groups);
    bool propagate(Domains& domains) override;

  private:
    uint32_t sink() const { return scope.size(); }
    bool augment(const Domains& domains, uint32_t place);
    uint32_t visit(const Domains& domains, uint32_t place);
    bool filter(Domains& domains);

    // A variable's values that are in no group make one more group, which is its alone.
    Vector<Vector<uint32_t>> groups_;  // by place in the scope, and by value
    Vector<uint32_t> matched_;         // by place: a value
    Vector<uint32_t> owners_;          // by group: a place, or the sink
    Vector<uint32_t> numbers_, components_, stack_;
    uint32_t visited_ = 0;
    uint32_t patience_ = 0, rest_ = 0;
};

// Finds the all-differents again among the clauses, which list the pairs of one value after another.
void post_matchings(const Problem& problem, Propagation& propagation);

}  // namespace ao::enumerate
