// Pseudo trees for a problem's graph.
//
// Every heuristic gives an order of the variables from the top down, and `tree_of` makes the pseudo tree of any
// order. So a heuristic may look at a simpler graph than the true one, and still cannot give an invalid tree.
#pragma once

#include <optional>

#include "problem/problem.hpp"

namespace ao {

using Order = Vector<Variable>;
using Parents = Vector<Variable>;

struct Greedy {
    bool by_fill;     // otherwise by degree
    uint64_t seed;    // 0 breaks ties by index; others add noise
    uint64_t effort;  // steps, after which the rest is ordered by degree
};

// What annealing shrinks: the tables of elimination, or one of the two guesses of `Cuts` at the work of a search.
enum class Goal { tables, states, shared_states };

// An order, and the size of its widest part by that goal.
using Annealed = std::pair<Order, double>;

struct Shape {
    uint32_t width, height;
    double log2_entries;  // of all the tables that elimination along the tree would make
};

class Planner {
  public:
    explicit Planner(const Problem& problem);
    Planner(Vector<uint32_t> sizes, Lists<Variable> scopes);

    // The same graph with each scope of more than `widest` variables as a star around an extra vertex. A long
    // clause is one bit of state to the search, and not the clique that the primal graph makes of it.
    Planner with_stars(uint32_t widest) const;
    // The largest scope that can be a clique while all cliques together stay within a number of edges.
    uint32_t widest_within(uint64_t edges) const;

    uint32_t count() const { return sizes_.size(); }
    const Lists<Variable>& scopes() const { return scopes_; }
    Vector<Vector<Variable>> neighbours() const;

    Order eliminate(const Greedy& greedy) const;
    Order depth_first() const;
    // The most often constrained first.
    Order by_occurrences() const;
    // An order of no greater width whose tree has its root at the centre.
    Order centred(const Order& order) const;
    // With no steps, it only measures.
    Annealed annealed(const Order& order, uint64_t steps, uint64_t seed, Goal goal) const;

    // Vertices of the order that this graph lacks are ignored.
    Parents tree_of(const Order& order) const;
    Shape shape(const Parents& parents) const;
    // Two variables of one scope that are not on one path.
    std::optional<std::pair<Variable, Variable>> crossing(const Parents& parents) const;

    // By position: the number of variables in its context, and log2 of their number of assignments.
    struct Contexts {
        Vector<int64_t> widths;
        Vector<double> bits;
    };
    Contexts contexts(const Layout& layout) const;

  private:
    Vector<uint32_t> sizes_;
    Lists<Variable> scopes_;
    Lists<uint32_t> occurrences_;
};

}  // namespace ao
