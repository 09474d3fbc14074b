#include "count/count.hpp"

#include "bindings/bindings.hpp"

namespace ao {
namespace {

using count::Projection;
using count::Role;

Projection projection_of(const Problem& problem, std::optional<Vector<Variable>> shown) {
    const auto& sizes = problem.atoms.sizes();
    require(problem.functions.empty() && size_t(std::ranges::count(sizes, 2)) == sizes.size(), "only Boolean clauses");
    Projection projection{problem, Vector<Role>(sizes.size(), shown ? Role::hidden : Role::shown)};
    for (Variable variable : shown.value_or(Vector<Variable>())) projection.roles.at(variable) = Role::shown;
    return projection;
}

Problem without_removable(const Problem& problem, std::span<const Variable> kept, bool hides, bool widens,
                          uint64_t effort) {
    Projection projection{problem, Vector<Role>(problem.atoms.variable_count(), hides ? Role::hidden : Role::shown)};
    for (Variable variable = 0; variable < projection.roles.size(); ++variable) {
        if (!problem.atoms.is_binary(variable)) projection.roles[variable] = Role::kept;
    }
    for (const auto& function : problem.functions) {
        for (Variable variable : function->scope) projection.roles[variable] = Role::kept;
    }
    for (Variable variable : kept) projection.roles.at(variable) = Role::kept;
    return resolved(projection, {0, widens, hides, effort}).problem;
}

nb::bytes clauses_of(const Projection& projection) {
    Vector<int32_t> numbers;
    for (size_t index = 0; index < projection.problem.clauses.size(); ++index) {
        for (Literal literal : projection.problem.clauses[index])
            numbers.push_back(is_negative(literal) ? -atom_of(literal) : atom_of(literal));
        numbers.push_back(0);
    }
    return as_bytes(numbers);
}

Vector<Variable> visible(const Projection& projection) {
    Vector<Variable> variables;
    for (Variable variable = 0; variable < projection.roles.size(); ++variable) {
        if (projection.roles[variable] != Role::hidden) variables.push_back(variable);
    }
    return variables;
}

}  // namespace

void bind_count(nb::module_& module) {
    nb::class_<count::Number>(module, "Number").def("__int__", [](const count::Number& number) {
        return as_int(number.limbs().data(), number.limbs().size_bytes(), false);
    });
    nb::enum_<count::Strategy>(module, "Strategy")
        .value("tree", count::Strategy::tree)
        .value("lengths", count::Strategy::lengths)
        .value("conflicts", count::Strategy::conflicts);
    module.def("without_removable", [](Shared<Problem> problem, Vector<Variable> kept, bool hides, bool widens,
                                       uint64_t effort, Memory memory) {
        return new Task(0, memory, [=] { return without_removable(*problem, kept, hides, widens, effort); });
    });
    module.def("projection_of", projection_of, nb::arg(), nb::arg().none(), nb::call_guard<Charging>());
    nb::class_<Projection>(module, "Projection")
        .def_ro("problem", &Projection::problem)
        .def_ro("doublings", &Projection::doublings)
        .def_prop_ro("size", [](const Projection& own) { return own.roles.size(); })
        .def_prop_ro("hidden", [](const Projection& own) { return std::ranges::count(own.roles, Role::hidden); })
        .def("visible", visible, nb::call_guard<Charging>())
        .def("graph_without_hidden", count::graph_without_hidden, nb::call_guard<Query>())
        .def("clauses", clauses_of, nb::call_guard<Charging>())
        .def("restated",
             [](Shared<Projection> own, Shared<Problem> problem, Memory memory) {
                 require(problem->atoms.sizes() == own->problem.atoms.sizes(), "the variables differ");
                 return new Task(0, memory, [=] { return count::compacted({*problem, own->roles, own->doublings}); });
             })
        .def("resolved",
             [](Shared<Projection> own, uint32_t growth, bool widens, bool unblocks, uint64_t effort, Memory memory) {
                 return new Task(0, memory,
                                 [=] { return compacted(resolved(*own, {growth, widens, unblocks, effort})); });
             })
        .def("with_defined",
             [](Shared<Projection> own, uint64_t effort, Memory memory) {
                 return new Task(0, memory, [=] { return with_defined(*own, effort); });
             })
        .def("count", [](Shared<Projection> own, Vector<Variable> parents, count::Strategy strategy,
                         uint64_t cache_bytes, Memory memory) {
            require(parents.size() == own->roles.size(), "the tree is of another problem");
            return new Task(parents.size(), memory, [=] { return count::count(*own, parents, strategy, cache_bytes); });
        });
}

}  // namespace ao
