#include "enumerate/finding_elements.hpp"

#include <array>

#include "enumerate/element.hpp"

namespace ao::enumerate {
namespace {

constexpr size_t kCellsACase = 4;  // with fewer cases than that, the formulas do as well on their own

// Where the indices have these values, the relation holds between the pair.
struct Guarded {
    size_t function;
    Assignment row, column;
    std::array<Variable, 2> pair;
    Relation* relation;
};

// The assignment for which a step is 0, if it is 1 for all others.
std::optional<Assignment> sole_exception(const Formula::Step& step) {
    if (step.operation != Formula::Operation::lookup) return std::nullopt;
    const auto numbers = std::span(step.numbers).subspan(1);
    const auto zero = std::ranges::find(numbers, 0);
    if (zero == numbers.end() || size_t(std::ranges::count(numbers, 1)) + 1 != numbers.size()) return std::nullopt;
    return Assignment{Variable(step.numbers[0]), uint32_t(zero - numbers.begin())};
}

// A disjunction of two tests is written as "their sum is 1 or 2".
std::optional<std::pair<Assignment, Assignment>> guards_of(const Formula& formula, uint32_t place, Variable constant) {
    const Formula::Step& step = formula.steps[place];
    if (const auto only = sole_exception(step)) return std::pair(*only, Assignment{constant, 0});
    if (step.operation != Formula::Operation::within || step.numbers != Vector<int64_t>{1, 2}) return std::nullopt;
    const Formula::Step& sum = formula.steps[step.operands[0]];
    if (sum.operation != Formula::Operation::sum || sum.numbers != Vector<int64_t>{1, 1}) return std::nullopt;
    const auto row = sole_exception(formula.steps[sum.operands[0]]);
    const auto column = sole_exception(formula.steps[sum.operands[1]]);
    if (!row || !column || row->variable == column->variable) return std::nullopt;
    return std::pair(*row, *column);
}

// A step as a formula of its own, and its variables in the order in which they occur.
std::pair<Formula, Vector<Variable>> part_of(const Formula& formula, uint32_t root) {
    Vector<uint32_t> places(root + 1, kNone);
    places[root] = 0;
    for (uint32_t place = root + 1; place--;) {
        if (places[place] == kNone) continue;
        for (uint32_t operand : formula.steps[place].operands) places[operand] = 0;
    }
    Formula part{{}, 0};
    Vector<Variable> scope;
    for (uint32_t place = 0; place <= root; ++place) {
        if (places[place] == kNone) continue;
        places[place] = part.steps.size();
        Formula::Step& step = part.steps.emplace_back(formula.steps[place]);
        Meter::current().tick(8 + step.numbers.size() / 8);
        for (uint32_t& operand : step.operands) operand = places[operand];
        const bool is_lookup = step.operation == Formula::Operation::lookup;
        if (is_lookup && !std::ranges::count(scope, step.numbers[0])) scope.push_back(step.numbers[0]);
    }
    return {std::move(part), std::move(scope)};
}

std::optional<Guarded> as_guarded(const Problem& problem, size_t number, Shapes& shapes, Variable constant) {
    const Function& function = *problem.functions[number];
    const auto* formula = std::get_if<Formula>(&function.body);
    if (!formula || formula->multiplier || function.scope.size() > 4) return std::nullopt;
    const Formula::Step& root = formula->steps.back();
    if (root.operation != Formula::Operation::max) return std::nullopt;
    // A `within` is 0 or 1 and always defined, so the maximum is a disjunction.
    if (formula->steps[root.operands[1]].operation != Formula::Operation::within) return std::nullopt;
    const auto guards = guards_of(*formula, root.operands[0], constant);
    if (!guards) return std::nullopt;
    const auto [body, pair] = part_of(*formula, root.operands[1]);
    const Shape* shape = pair.size() == 2 ? shapes.of_formula(pair, body, 0) : nullptr;
    if (!shape || !shape->relation) return std::nullopt;
    return Guarded{number, guards->first, guards->second, {pair[0], pair[1]}, shape->relation.get()};
}

}  // namespace

Vector<uint8_t> post_elements(const Problem& problem, Shapes& shapes, Propagation& propagation) {
    using Key = std::array<Variable, 3>;  // the indices and the result
    const Variable constant = propagation.domains.constant();
    const auto key_of = [](const Guarded& own, bool side) {
        return Key{own.row.variable, own.column.variable, own.pair[side]};
    };
    Vector<Guarded> found;
    Map<Key, size_t> uses;
    for (size_t number = 0; number < problem.functions.size(); ++number) {
        Meter::current().tick();
        if (const auto own = as_guarded(problem, number, shapes, constant)) {
            found.push_back(*own);
            for (bool side : {false, true}) ++uses[key_of(*own, side)];
        }
    }
    Map<Key, Vector<const Guarded*>> groups;
    for (const Guarded& own : found) {
        Meter::current().tick(20);
        groups[key_of(own, uses[key_of(own, true)] >= uses[key_of(own, false)])].push_back(&own);
    }
    Vector<uint8_t> is_covered(problem.functions.size());
    for (const auto& [key, members] : groups) {
        const auto [row, column, result] = key;
        const size_t width = column == constant ? 1 : propagation.sizes[column];
        if (propagation.sizes[row] * width > kCellsACase * members.size()) continue;
        Vector<Vector<Element::Item>> items(propagation.sizes[row] * width);
        for (const Guarded* own : members) {
            auto& cell = items[own->row.value * width + own->column.value];
            const bool side = own->pair[0] == result;
            if (std::ranges::count(cell, own->pair[side], &Element::Item::variable)) continue;
            cell.push_back({own->relation, own->pair[side], side});
            is_covered[own->function] = true;
        }
        Lists<Element::Item> cases;
        for (const auto& cell : items) cases.add(cell);
        propagation.add<Element>(propagation.domains, row, column, width, result, std::move(cases));
    }
    return is_covered;
}

}  // namespace ao::enumerate
