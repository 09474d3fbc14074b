// A problem as branch-and-bound takes it: a sum of tables and chains, none of whose costs is negative.
#pragma once

#include "optimize/table.hpp"
#include "support/lists.hpp"

namespace ao {
struct Problem;
}

namespace ao::optimize {

// The nodes of all chains. A position is a variable.
struct ChainStore {
    explicit ChainStore(std::span<const uint32_t> sizes) : layout(Layout::chain(sizes)), store(layout) {}
    Layout layout;
    Store store;
};

class Condition;

// With no more variables than this, a function is large through their domains, and is best checked late.
constexpr size_t kFewVariables = 4;

// A function that is too large for a table.
struct Chain {
    Scope scope;  // ascending
    Ref root;
    Cost highest;                                // of its finite costs
    std::shared_ptr<const Condition> condition;  // if set, it stands in for the nodes
};

struct Network {
    uint32_t count() const { return sizes.size(); }
    Cost cost_of(const Chain& chain, const Values& values) const;
    Cost cost_of(const Values& values) const;
    // No solution costs more.
    Total highest() const;
    // Of the tables and chains that tie variables together.
    Lists<Variable> scopes() const;
    Vector<Vector<uint32_t>> tables_by_variable() const;
    // By variable: whether it is in a chain.
    Vector<bool> chained() const;
    // Everything but the tables.
    Network outline() const { return {sizes, constant, {}, chains, nodes}; }

    Vector<uint32_t> sizes;
    Cost constant = 0;
    Vector<Table> tables;  // each over at least one variable
    Vector<Chain> chains;
    std::shared_ptr<const ChainStore> nodes;
};

// A cost c of the network stands for `offset + c * quantum` in the problem.
struct Flattened {
    Network network;
    Total offset;
    Cost quantum;
    bool overflowed = false;  // some finite costs added up to kInfinite
};
Flattened flatten(const Problem& problem);
// Whether a clause, or any function, on these variables is sure to become a table rather than a chain.
bool is_tabulated(const Scope& scope, std::span<const uint32_t> sizes, bool is_clause);

struct Replacement {
    Variable variable;
    uint32_t worse, better;
};
// Takes values from `live`, none of whose lists is empty. Making the replacements in order makes no solution dearer.
Vector<Replacement> drop_dominated(const Network& network, Vector<Values>& live);

// Makes a network smaller without changing its optimum, and turns solutions back.
class Reduction {
  public:
    // Drops the values that no solution below `limit` has, and perhaps those that another is as good as. A variable
    // with one value left is in no table.
    void drop_values(Network& network, Cost limit, bool by_dominance);
    // Eliminates the variables for which that makes no table of more variables. Each is left with one value.
    void eliminate(Network& network);
    // By variable: the values that `drop_values` left.
    const Vector<Values>& kept() const { return kept_; }
    Values restore(Values values) const;
    // The other way. A value that was dropped gives way to another.
    Values reduce(Values values) const;

  private:
    Vector<Values> kept_;  // by variable
    Vector<uint32_t> sizes_;
    Vector<Replacement> replacements_;
    Vector<Table> eliminated_;  // each ends in its variable
};

}  // namespace ao::optimize
