// Counting the solutions of Boolean clauses, on all variables or on some. No diagram is kept, so variables may be
// removed, and the search is free to take them in any order.
#pragma once

#include "count/number.hpp"
#include "problem/problem.hpp"

namespace ao::count {

enum class Role : uint8_t {
    hidden,   // solutions that differ only here count once
    defined,  // the shown variables determine it, so it may be taken as shown or as hidden
    shown,
    kept,  // shown, and never removed
};

// Its count is the number of assignments to the shown variables that extend to a solution, times 2 to the `doublings`.
// Each function that returns one keeps that count.
struct Projection {
    Role role(Literal literal) const { return roles[problem.atoms.owner(atom_of(literal))]; }

    Problem problem;
    Vector<Role> roles;  // by variable
    uint64_t doublings = 0;
};

// Renumbered, without the variables that are fixed or free. All variables must be Boolean, and only in clauses.
Projection compacted(const Projection& projection);
struct Resolving {
    uint32_t growth;  // the clauses that removing a hidden variable may add; removing another may add none
    bool widens;      // whether removing one that is not hidden may make the graph wider
    bool unblocks;    // whether clauses that a hidden variable can always satisfy go too
    uint64_t effort;
};
// Variables are resolved away, and then fixed.
Projection resolved(const Projection& projection, Resolving options);
// Hidden variables that a gate defines become `defined`. The solver looks for further ones, for `effort` steps.
Projection with_defined(const Projection& projection, uint64_t effort);

// Clauses with the graph that is left when the hidden variables are eliminated first. Only their scopes mean anything.
Problem graph_without_hidden(const Projection& projection);

// How the search chooses a variable. Each way is many times quicker than the others on some kinds of problem.
enum class Strategy {
    tree,       // from the top bag of the pseudo tree, for narrow problems
    lengths,    // by the short clauses that it is in, for wide ones; equal components choose alike
    conflicts,  // by its part in recent conflicts, where dead ends have a structure to be learnt
};

// The projection must be compacted. The cache of components takes up to `cache_bytes`.
Number count(const Projection& projection, std::span<const Variable> parents, Strategy strategy, uint64_t cache_bytes);

}  // namespace ao::count
