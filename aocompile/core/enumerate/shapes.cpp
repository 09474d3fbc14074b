#include "enumerate/shapes.hpp"

#include "enumerate/evaluation.hpp"

namespace ao::enumerate {
namespace {

using Sizes = std::span<const uint32_t>;
using Cells = std::span<const int32_t>;

// Rows times steps. Listing a larger formula would propagate better, but delay the search.
constexpr double kListingOfOne = 3e6;
// So few forbidden rows, if they are also a small part of all, remove too little to be worth a table's upkeep.
constexpr size_t kFewRows = 64, kSmallPart = 8;
constexpr double kLargestMatrix = 1 << 28;  // bits

template <class T, class... Arguments>
std::shared_ptr<T> make_charged(Arguments&&... arguments) {
    return std::allocate_shared<T>(Charged<T>(), std::forward<Arguments>(arguments)...);
}

// Moves to the next row, in which the columns that are 0 or more in `pattern` stay as they are.
bool next_row(std::span<int32_t> row, Sizes sizes, Cells pattern = {}) {
    for (size_t column = row.size(); column--;) {
        if (!pattern.empty() && pattern[column] >= 0) continue;
        if (uint32_t(++row[column]) < sizes[column]) return true;
        row[column] = 0;
    }
    return false;
}

// Visits the rows, with each "any" spelt out.
template <class Visit>
void each_row(Sizes sizes, Cells cells, Visit visit) {
    Meter& meter = Meter::current();
    Vector<int32_t> row(sizes.size());
    for (size_t start = 0; start < cells.size(); start += sizes.size()) {
        const Cells pattern = cells.subspan(start, sizes.size());
        std::ranges::transform(pattern, row.begin(), [](int32_t cell) { return std::max(cell, 0); });
        do {
            meter.tick();
            visit(Cells(row));
        } while (next_row(row, sizes, pattern));
    }
}

bool has_open_row(Cells cells, size_t arity) {
    for (size_t start = 0; start < cells.size(); start += arity) {
        if (std::ranges::all_of(cells.subspan(start, arity), [](int32_t cell) { return cell < 0; })) return true;
    }
    return false;
}

Shape constant_shape(bool holds) { return {nullptr, nullptr, {}, holds}; }

Shape from_allowed(Sizes sizes, Cells cells) {
    Shape shape;
    if (sizes.size() == 2 && double(sizes[0]) * sizes[1] <= kLargestMatrix) {
        const auto each = [&](auto put) { each_row(sizes, cells, [&](Cells row) { put(row[0], row[1]); }); };
        shape.relation = make_charged<Relation>(sizes[0], sizes[1], each);
    } else {
        shape.supports = make_charged<Supports>(sizes, cells);
    }
    return shape;
}

std::optional<Shape> from_grid(Sizes sizes, const Grid& grid, size_t most_rows = SIZE_MAX) {
    Meter::current().tick(grid.size() / 2);
    const size_t forbidden = std::ranges::count(grid, 0), allowed = grid.size() - forbidden;
    if (!forbidden || !allowed) return constant_shape(allowed);
    const bool as_clauses = sizes.size() > 2 && forbidden <= kFewRows && kSmallPart * forbidden <= grid.size();
    if (sizes.size() > 2 && !as_clauses && allowed > most_rows) return std::nullopt;
    Vector<int32_t> row(sizes.size()), cells;
    for (bool is_allowed : grid) {
        if (is_allowed != as_clauses) cells.insert(cells.end(), row.begin(), row.end());
        next_row(row, sizes);
    }
    return as_clauses ? Shape{nullptr, nullptr, std::move(cells)} : from_allowed(sizes, cells);
}

Grid grid_of(std::span<const Variable> scope, Sizes sizes, const Formula& formula) {
    Evaluation evaluation(formula);
    Vector<int32_t> row(scope.size() - 1);
    Grid grid;
    const auto value_of = [&](Variable variable) { return row[std::ranges::find(scope, variable) - scope.begin()]; };
    do {
        evaluation.fix(scope.back(), value_of);
        for (uint32_t value = 0; value < sizes.back(); ++value) grid.push_back(evaluation.holds(value));
    } while (next_row(row, sizes));
    return grid;
}

}  // namespace

double Shapes::rows_over(std::span<const Variable> scope) const {
    double rows = 1;
    for (Variable variable : scope) rows *= sizes_[variable];
    return rows;
}

Vector<uint32_t> Shapes::sizes_of(std::span<const Variable> scope) const {
    Vector<uint32_t> sizes;
    for (Variable variable : scope) sizes.push_back(sizes_[variable]);
    return sizes;
}

// Its places are below 0, so that a caller may count its own from 0.
Digest Shapes::key_of(std::span<const Variable> scope, uint64_t kind) const {
    Digest key;
    key.add(-1, kind);
    for (size_t place = 0; place < scope.size(); ++place) key.add(-2 - place, sizes_[scope[place]]);
    return key;
}

template <class Make>
const Shape* Shapes::shared(const Digest& key, Make make) {
    if (const auto* known = known_.find(key)) return *known;
    std::optional<Shape> shape = make();
    return known_.remember(key, shape ? &shapes_.emplace_back(std::move(*shape)) : nullptr);
}

const Shape& Shapes::of_grid(std::span<const Variable> scope, const Grid& grid) {
    return shapes_.emplace_back(*from_grid(sizes_of(scope), grid));
}

const Shape& Shapes::of_table(std::span<const Variable> scope, Cells cells, bool allowed) {
    Meter::current().tick(4 + cells.size() / 4);
    Digest key = key_of(scope, allowed);
    for (size_t place = 0; place < cells.size(); place += 2) {
        key.add(place, pack(cells[place], place + 1 < cells.size() ? cells[place + 1] : -2));
    }
    return *shared(key, [&]() -> std::optional<Shape> {
        if (cells.empty()) return constant_shape(!allowed);
        if (has_open_row(cells, scope.size())) return constant_shape(allowed);
        const Vector<uint32_t> sizes = sizes_of(scope);
        if (allowed) return from_allowed(sizes, cells);
        const double rows = rows_over(scope), listed = cells.size() / scope.size();
        if (rows > kLargestGrid || (listed <= kFewRows && rows > kFewRows * kFewRows)) {
            return Shape{nullptr, nullptr, {cells.begin(), cells.end()}};
        }
        Grid grid(rows, true);
        each_row(sizes, cells, [&](Cells row) {
            size_t place = 0;
            for (size_t column = 0; column < row.size(); ++column) place = place * sizes[column] + row[column];
            grid[place] = false;
        });
        return from_grid(sizes, grid);
    });
}

const Shape* Shapes::of_formula(std::span<const Variable> scope, const Formula& formula, size_t most_rows) {
    const double work = rows_over(scope) * formula.steps.size();
    if (scope.empty() || work > kListingOfOne) return nullptr;
    Digest key = key_of(scope, 2 + (formula.multiplier != 0));
    size_t place = 0;
    for (const auto& [operation, operands, numbers] : formula.steps) {
        Meter::current().tick(2 + numbers.size() / 2);
        key.add(place++, pack(uint32_t(operation), operands.size()));
        key.add(place++, numbers.size());
        for (uint32_t operand : operands) key.add(place++, operand);
        const bool is_lookup = operation == Formula::Operation::lookup;
        if (is_lookup) key.add(place++, std::ranges::find(scope, numbers[0]) - scope.begin());
        for (int64_t number : std::span(numbers).subspan(is_lookup)) key.add(place++, number);
    }
    return shared(key, [&]() -> std::optional<Shape> {
        if (work > listing_left_) return std::nullopt;
        listing_left_ -= work;
        const Vector<uint32_t> sizes = sizes_of(scope);
        return from_grid(sizes, grid_of(scope, sizes, formula), most_rows);
    });
}

}  // namespace ao::enumerate
