#include <cmath>

#include "bindings/bindings.hpp"
#include "tables/runner.hpp"

namespace ao {
namespace {

using tables::Plan, tables::Purpose, tables::Runner;

// Everything that plans or sweeps may recurse as deep as there are tables.
size_t depth_of(const Plan& plan) { return plan.network->tables.size() / 4; }

Task* plan_tables(Shared<Problem> problem, Purpose purpose, std::optional<Shared<Plan>> earlier, uint64_t steps,
                  uint64_t seed, Memory memory) {
    const size_t depth = problem->atoms.variable_count() + (problem->clauses.total() + problem->functions.size()) / 4;
    return new Task(depth, memory,
                    [=] { return fresh_plan(*problem, purpose, earlier ? earlier->get() : nullptr, steps, seed); });
}

// The sizes of the variables that are in no table.
Vector<uint32_t> free_sizes(const Plan& plan) {
    Vector<uint32_t> sizes;
    for (Variable variable = 0; variable < plan.network->sizes.size(); ++variable) {
        if (plan.program.ranks[variable] == kNone && plan.network->sizes[variable] > 1)
            sizes.push_back(plan.network->sizes[variable]);
    }
    return sizes;
}

// Of the number of assignments to the problem's variables that are in tables.
double bits_of(const Plan& plan) {
    double bits = 0;
    for (Variable variable = 0; variable < plan.network->values.size(); ++variable) {
        if (plan.program.ranks[variable] != kNone) bits += std::log2(plan.network->sizes[variable]);
    }
    return bits;
}

template <class Number>
auto as_pair(tables::Factors<Number> factors) {
    return std::pair(std::move(factors.shared), std::move(factors.own));
}

void bind_plan(nb::module_& module) {
    nb::enum_<tables::Question>(module, "Question")
        .value("total", tables::Question::total)
        .value("marginals", tables::Question::marginals)
        .value("solutions", tables::Question::solutions);
    nb::class_<Purpose>(module, "Purpose").def(nb::init<tables::Question, bool, double, Vector<bool>>());
    nb::class_<Plan>(module, "TablePlan")
        .def_prop_ro("cost",
                     [](const Plan& plan) {
                         const tables::Program& own = plan.program;
                         return std::tuple(own.steps, own.products, own.entries, own.slices, bits_of(plan));
                     })
        .def_prop_ro("offset",
                     [](const Plan& plan) -> nb::object {
                         if (plan.network->is_impossible) return nb::none();
                         return ao::as_int(plan.network->offset);
                     })
        .def_prop_ro("entries_moved", [](const Plan& plan) { return plan.program.moved; })
        .def("free_sizes", free_sizes)
        .def("to_bytes", [](const Plan& plan) { return as_bytes(query([&] { return plan.to_bytes(); })); })
        .def("varied",
             [](Shared<Plan> plan, uint64_t steps, uint64_t seed, Memory memory) {
                 return new Task(depth_of(*plan), memory, [=] { return varied_plan(*plan, steps, seed); });
             })
        .def("finer", [](Shared<Plan> plan, double steps, double overhead, Memory memory) {
            return new Task(depth_of(*plan), memory, [=] { return finer_plan(*plan, steps, overhead); });
        });
    module.def("plan_tables", plan_tables, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
    module.def("unpack_plan", [](nb::handle data, Memory memory) {
        const auto bytes = std::make_shared<View<const char>>(data);
        return new Task(bytes->size() / 128, memory, [=] { return Plan::from_bytes({bytes->data(), bytes->size()}); });
    });
    module.def("pack_problem", [](const Problem& problem) {
        return as_bytes(query([&] { return tables::problem_to_bytes(problem); }));
    });
    module.def("unpack_problem", [](nb::handle data, Memory memory) {
        const auto bytes = std::make_shared<View<const char>>(data);
        return new Task(0, memory, [=] { return tables::problem_from_bytes({bytes->data(), bytes->size()}); });
    });
}

// Calls on a runner are queries, since there may be thousands of short ones.
template <class Work>
auto sweeping(uint32_t threads, Work work) {
    return query([&] { return Meter::current().threads = threads, work(); });
}

}  // namespace

void bind_tables(nb::module_& module) {
    bind_plan(module);
    module.attr("PRIME_BITS") = tables::kPrimeBits;
    nb::class_<Runner>(module, "TableRunner")
        .def(nb::init<Shared<Plan>, double>(), nb::call_guard<Charging>())
        .def("log_weights",
             [](Runner& runner, uint64_t slice, uint32_t threads) {
                 return as_pair(sweeping(threads, [&] { return runner.log_weights(slice); }));
             })
        .def("residues",
             [](Runner& runner, uint64_t slice, int64_t prime, uint32_t threads) {
                 return as_pair(sweeping(threads, [&] { return runner.residues(slice, prime); }));
             })
        .def("cheapest", [](Runner& runner, uint64_t slice,
                            uint32_t threads) { return sweeping(threads, [&] { return runner.cheapest(slice); }); })
        .def(
            "marginals", [](const Runner& runner, const Vector<uint32_t>& sizes) { return runner.marginals(sizes); },
            nb::call_guard<Query>())
        .def("samples", [](const Runner& runner, const Vector<uint64_t>& seeds) {
            return as_bytes(query([&] { return runner.samples(seeds); }));
        });
    module.def("spread_of_row_sums", [](nb::handle logs, size_t width) {
        return tables::spread_of_row_sums(View<const double>(logs), width);
    });
}

}  // namespace ao
