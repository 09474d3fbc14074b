#include "bindings/bindings.hpp"
#include "optimize/strategies.hpp"
#include "problem/problem.hpp"

namespace ao {
namespace {

using namespace optimize;
using Held = std::shared_ptr<Contest>;

Task* open_contest(Shared<Problem> problem, int64_t high, uint64_t low, bool eliminates, bool keeps_all,
                   Memory memory) {
    return new Task(problem->atoms.variable_count(), memory, [=] {
        return std::make_shared<Contest>(*problem, (Total{high} << 64) + low, eliminates, keeps_all);
    });
}

template <class Work>
Task* strategy(Held contest, Memory memory, Work work) {
    size_t depth = 0;
    for (uint32_t size : contest->network().sizes) depth += 1 + std::bit_width(size) / 4;
    return new Task(depth, memory, [=] { return work(*contest), true; });
}

nb::list improvements(const Contest& contest) {
    nb::list found;
    for (const auto& [values, cost, lower] : contest.improvements) {
        found.append(nb::make_tuple(values, as_int(contest.in_problem(cost)), as_int(contest.in_problem(lower))));
    }
    return found;
}

}  // namespace

void bind_optimize(nb::module_& module) {
    module.def("open_contest", open_contest);
    nb::class_<Contest>(module, "Contest")
        .def_ro("nodes", &Contest::nodes)
        .def_prop_ro("overflowed", &Contest::overflowed)
        .def_prop_ro("is_needlessly_coarse", &Contest::is_needlessly_coarse)
        .def_prop_ro("has_chains", [](const Contest& contest) { return !contest.network().chains.empty(); })
        .def_prop_ro("is_closed", [](const Contest& contest) { return contest.lower() >= contest.upper(); })
        .def_prop_ro("lower", [](const Contest& contest) { return as_int(contest.in_problem(contest.lower())); })
        .def_prop_ro("lowers",
                     [](const Contest& contest) {
                         return std::tuple(contest.lower_by(Strategy::tree_search),
                                           contest.lower_by(Strategy::consistency),
                                           contest.lower_by(Strategy::cutting));
                     })
        .def_prop_ro("improvements", improvements)
        .def("forget_improvements", [](Contest& contest) { contest.improvements.clear(); })
        .def(
            "search_tree",
            [](Held contest, GivenTree tree, int bound, uint32_t i_bound, bool caches, bool shifts, Memory memory) {
                const TreeOptions options{tree, TreeBound(bound), i_bound, caches, shifts};
                return strategy(contest, memory, [=](Contest& own) { search_tree(own, options); });
            },
            nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
        .def(
            "search_with_consistency",
            [](Held contest, GivenTree tree, bool existential, bool dynamic, bool caches, bool shifts, Memory memory) {
                const ConsistencyOptions options{tree, existential, dynamic, caches, shifts};
                return strategy(contest, memory, [=](Contest& own) { search_with_consistency(own, options); });
            },
            nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
        .def("search_with_cuts",
             [](Held contest, Memory memory) { return strategy(contest, memory, search_with_cuts); })
        .def("satisfy_clauses",
             [](Held contest, Shared<Problem> problem, Memory memory) {
                 return strategy(contest, memory, [=](Contest& own) { satisfy_clauses(own, *problem); });
             })
        .def("search_neighbourhoods",
             [](Held contest, Memory memory) { return strategy(contest, memory, search_neighbourhoods); });
}

}  // namespace ao
