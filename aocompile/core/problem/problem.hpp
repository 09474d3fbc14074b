// A network as the engine takes it. The records are those of aocompile/model/_parts.py.
#pragma once

#include <memory>
#include <variant>

#include "problem/atoms.hpp"
#include "store/store.hpp"
#include "support/lists.hpp"

namespace ao {

// A cost for every row, the last variable changing fastest. kInfinite forbids.
struct DenseTable {
    Vector<Cost> costs;
};

// Listed rows, in which -1 is any value. Without `costs` they all cost `listed`.
struct SparseTable {
    Vector<int32_t> rows;
    Vector<Cost> costs;
    Cost listed, otherwise;
};

struct Formula {
    enum class Operation {
        constant,
        lookup,
        sum,
        within,
        when,
        abs,
        mul,
        floordiv,
        mod,
        truncdiv,
        truncmod,
        pow,
        min,
        max
    };
    struct Step {
        Operation operation;
        Vector<uint32_t> operands;
        Vector<int64_t> numbers;
    };
    Vector<Step> steps;
    Cost multiplier;  // of a cost; 0 for a constraint
};

struct Function {
    Vector<Variable> scope;
    std::variant<DenseTable, SparseTable, Formula> body;
};

struct Problem {
    explicit Problem(std::span<const uint32_t> sizes) : atoms(sizes), fixed(sizes.size(), kNone) {
        for (Variable variable = 0; variable < sizes.size(); ++variable) {
            if (sizes[variable] == 1) fixed[variable] = 0;
        }
    }

    // Drops repeated literals and tautologies. A clause of one literal that fixes a variable is noted in `fixed`.
    void add_clause(Vector<Literal>& literals);
    // For each clause and function, its variables; fixed ones are left out of functions.
    Lists<Variable> scopes() const;
    Problem without_clauses() const;

    Atoms atoms;
    Lists<Literal> clauses;  // each ascending
    Lists<Literal> lemmas;   // implied by the clauses: they propagate, but join no variables
    Vector<std::shared_ptr<const Function>> functions;
    Vector<uint32_t> fixed;  // by variable: the value that a clause fixes it to, or kNone
    bool has_costs = false;
    Cost tolerance = 0;
};

// An equivalent problem that is narrower: forced variables drop out of all other clauses, and a variable that is
// equivalent to another keeps only that tie. `effort` is the number of steps that each costly part may take.
Problem simplify(const Problem& problem, uint64_t effort);
// The same with clauses shortened, and implied ones turned into lemmas. It costs more, and pays on hard problems.
Problem vivify(const Problem& problem, uint64_t effort);

// The function as a chain in the store's order, with fixed variables substituted.
Edge build_function(Store& store, const Problem& problem, const Function& function);
Edge build_formula(Store& store, const Problem& problem, const Function& function);

}  // namespace ao
