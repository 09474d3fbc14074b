// Planning: from a problem to a program, judged by its steps under a limit on memory.
#pragma once

#include <string_view>

#include "tables/program.hpp"

namespace ao::tables {

struct Purpose {
    Question question;
    bool is_exact;        // by residues, whose products cost more
    double room;          // entries
    Vector<bool> wanted;  // by variable of the problem, for marginals

    Prices prices() const { return {is_exact ? 0.022 : 0.012}; }
};

struct Plan {
    Plan(std::shared_ptr<const Network> network, JoinTree tree, Purpose purpose, Order order, bool is_reusable);
    // What `to_bytes` gave, in this version.
    static Plan from_bytes(std::string_view bytes);
    Vector<char> to_bytes() const;

    bool fits() const { return program.entries <= purpose.room; }

    std::shared_ptr<const Network> network;
    JoinTree tree;
    Purpose purpose;
    Program program;
    Order order;       // of elimination, which the tree started from
    bool is_reusable;  // whether the network is the same for every order
};

// A plan from a new order. `earlier` lends its network where that is possible. There is none if the network cannot be
// tabulated, or if its tables are beyond any machine.
std::optional<Plan> fresh_plan(const Problem& problem, const Purpose& purpose, const Plan* earlier, uint64_t steps,
                               uint64_t seed);
// Another plan from the same order or the same tree, which may be better or worse.
Plan varied_plan(const Plan& plan, uint64_t steps, uint64_t seed);
// With more slices, as long as they are longer than `steps_a_slice` and add at most a share of `overhead`.
Plan finer_plan(Plan plan, double steps_a_slice, double overhead);

// So that a worker can plan for a problem without preparing it again.
Vector<char> problem_to_bytes(const Problem& problem);
Problem problem_from_bytes(std::string_view bytes);

}  // namespace ao::tables
