#include <cmath>
#include <ranges>

#include "bindings/bindings.hpp"
#include "problem/problem.hpp"

namespace ao {
namespace {

using Scope = Vector<Variable>;
using Steps = Vector<std::tuple<int, Vector<uint32_t>, Vector<int64_t>>>;

void add_function(Problem& problem, Function function) {
    const auto& sizes = problem.atoms.sizes();
    double entries = 1;
    for (Variable variable : function.scope) {
        require(variable < sizes.size(), "a scope is out of range");
        entries *= sizes[variable];
    }
    if (const auto* dense = std::get_if<DenseTable>(&function.body)) {
        require(entries == dense->costs.size(), "a table has the wrong size");
    }
    if (const auto* sparse = std::get_if<SparseTable>(&function.body)) {
        for (size_t cell = 0, place = 0; cell < sparse->rows.size(); ++cell, ++place) {
            if (place == function.scope.size()) place = 0;
            require(sparse->rows[cell] >= -1 && sparse->rows[cell] < int64_t{sizes[function.scope.at(place)]},
                    "a row is out of range");
        }
    }
    problem.functions.push_back(std::make_shared<Function>(std::move(function)));
}

void add_clauses(Problem& problem, nb::handle numbers) {
    const View<const int32_t> literals(numbers);
    const Query running;
    Vector<Literal> clause;
    for (int32_t number : literals) {
        require(uint32_t(std::abs(number)) < problem.atoms.count(), "a literal is out of range");
        if (number) {
            clause.push_back(positive(std::abs(number)) + (number < 0));
        } else {
            Meter::current().tick(2 + clause.size());
            problem.add_clause(clause);
            clause.clear();
        }
    }
}

void restrict(Problem& problem, Variable variable, const Vector<uint32_t>& values) {
    const uint32_t size = problem.atoms.sizes().at(variable);
    for (uint32_t value = 0; value < size; ++value) {
        const bool allowed = std::ranges::binary_search(values, value);
        if (allowed && values.size() > 1) continue;
        Vector<Literal> unit{problem.atoms.literal(variable, value) ^ !allowed};
        problem.add_clause(unit);
    }
}

void add_table(Problem& problem, Scope scope, nb::handle rows, bool allowed) {
    const View<const int32_t> cells(rows);
    add_function(
        problem,
        {scope, SparseTable{{cells.begin(), cells.end()}, {}, allowed ? 0 : kInfinite, allowed ? kInfinite : 0}});
}

void add_formula(Problem& problem, Scope scope, const Steps& steps, Cost multiplier) {
    Formula formula{{}, multiplier};
    for (const auto& [operation, operands, numbers] : steps) {
        formula.steps.push_back({Formula::Operation(operation), operands, numbers});
    }
    problem.has_costs |= multiplier != 0;
    add_function(problem, {scope, std::move(formula)});
}

void add_factor(Problem& problem, Scope scope, nb::handle logs, double top, double unit) {
    const View<const double> entries(logs);
    DenseTable table;
    table.costs.reserve(entries.size());
    for (double log : entries) table.costs.push_back(std::isinf(log) ? kInfinite : std::llround((top - log) * unit));
    problem.has_costs = true;
    add_function(problem, {scope, std::move(table)});
}

// Each cost becomes (cost - base) * times / over, rounded.
void add_costs(Problem& problem, Scope scope, nb::handle numbers, std::optional<nb::bytes> rows, Cost otherwise,
               Cost base, Cost times, Cost over) {
    const auto scaled = [&](Cost cost) {
        if (cost == kInfinite) return cost;
        const Total result = ((Total{cost} - base) * times + over / 2) / over;
        require(0 <= result && result < kInfinite, "the costs of one table lie more than 2**63 apart");
        return Cost(result);
    };
    Vector<Cost> costs;
    for (Cost cost : View<const Cost>(numbers)) costs.push_back(scaled(cost));
    problem.has_costs = true;
    if (!rows) return add_function(problem, {scope, DenseTable{std::move(costs)}});
    const View<const int32_t> cells(*rows);
    require(cells.size() == costs.size() * scope.size(), "a table has the wrong size");
    add_function(problem, {scope, SparseTable{{cells.begin(), cells.end()}, std::move(costs), 0, scaled(otherwise)}});
}

// Whether most of the problem is weights on several variables, which leave little to propagate.
bool is_dense(const Problem& problem) {
    const auto joins = [](const auto& function) { return function->scope.size() > 1; };
    const auto is_long = [&](size_t clause) { return problem.clauses[clause].size() > 1; };
    return problem.has_costs && std::ranges::count_if(problem.functions, joins) >
                                    std::ranges::count_if(std::views::iota(size_t{0}, problem.clauses.size()), is_long);
}

// The least and the greatest entry other than `skipped`, or zeros.
template <class T>
std::pair<T, T> extremes(nb::handle numbers, T skipped) {
    std::optional<std::pair<T, T>> range;
    for (T number : View<const T>(numbers)) {
        if (number == skipped) continue;
        range = range ? std::pair(std::min(range->first, number), std::max(range->second, number))
                      : std::pair(number, number);
    }
    return range.value_or(std::pair<T, T>());
}

}  // namespace

void bind_problems(nb::module_& module) {
    using Charges = nb::call_guard<Charging>;
    nb::class_<Problem>(module, "Problem")
        .def(nb::init<Vector<uint32_t>>(), Charges())
        .def(
            "copy", [](const Problem& problem) { return problem; }, Charges())
        .def_rw("tolerance", &Problem::tolerance)
        .def_prop_ro("literal_count", [](const Problem& problem) { return problem.clauses.total(); })
        .def_prop_ro("is_dense", is_dense)
        .def("add_clauses", add_clauses)
        .def("restrict", restrict, Charges())
        .def("add_table", add_table, Charges())
        .def("add_formula", add_formula, Charges())
        .def("add_factor", add_factor, Charges())
        .def("add_costs", add_costs, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             Charges())
        .def("vivify", [](Shared<Problem> problem, uint64_t effort,
                          Memory memory) { return new Task(0, memory, [=] { return vivify(*problem, effort); }); })
        .def("simplify", [](Shared<Problem> problem, uint64_t effort, Memory memory) {
            return new Task(0, memory, [=] { return simplify(*problem, effort); });
        });
    module.def("log_range", [](nb::handle logs) { return extremes<double>(logs, -INFINITY); });
    module.def("cost_range", [](nb::handle costs) { return extremes<Cost>(costs, kInfinite); });
}

}  // namespace ao
