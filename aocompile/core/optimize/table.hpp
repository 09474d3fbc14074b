// Complete tables of costs, and the one operation on them: add some up, and minimise over some variables.
#pragma once

#include "store/store.hpp"

namespace ao::optimize {

using Scope = Vector<Variable>;
using Values = Vector<uint32_t>;  // by variable

// Moving costs between tables needs headroom, so sums of more bits than this lose their last ones in the bounds.
constexpr int kExactBits = 52;

// Stops at kInfinite. `b` may be negative as long as the sum is not.
inline Cost add(Cost a, Cost b) { return std::min<uint64_t>(uint64_t(a) + uint64_t(b), kInfinite); }

inline double entries(std::span<const Variable> scope, std::span<const uint32_t> sizes) {
    double product = 1;
    for (Variable variable : scope) product *= sizes[variable];
    return product;
}

// The last variable changes fastest.
struct TableView {
    std::span<const Variable> scope;
    const Cost* costs;

    Cost at(std::span<const uint32_t> sizes, const Values& values) const {
        size_t entry = 0;
        for (Variable variable : scope) entry = entry * sizes[variable] + values[variable];
        return costs[entry];
    }
};

struct Table {
    Scope scope;
    Buffer<Cost> costs;

    TableView view() const { return {scope, costs.data()}; }
};

Table filled(Scope scope, std::span<const uint32_t> sizes, Cost cost);

// Calls `visit(value, cost)` for each entry, with the value that the variable at `place` has there.
template <class Costs, class Visit>
void each_entry(Costs& table, size_t place, std::span<const uint32_t> sizes, Visit visit) {
    const size_t run = entries(std::span(table.scope).subspan(place + 1), sizes);
    const uint32_t size = sizes[table.scope[place]];
    for (auto cost = table.costs.begin(); cost != table.costs.end();) {
        for (uint32_t value = 0; value < size && run == 1; ++value) visit(value, *cost++);
        for (uint32_t value = 0; value < size && run > 1; ++value) {
            for (const auto end = cost + run; cost != end; ++cost) visit(value, *cost);
        }
    }
    Meter::current().tick(1 + table.costs.size() / 8);
}

class Tabulator {
  public:
    explicit Tabulator(std::span<const uint32_t> sizes) : sizes_(sizes) {}

    // The sum of the parts over `scope`, minimised onto `kept`. Their variables outside `scope` take `values`.
    // The whole sum is never stored.
    Table minimise(std::span<const TableView> parts, std::span<const Variable> scope, Scope kept,
                   const Values& values = {});
    Table sum(std::span<const TableView> parts, const Scope& scope, const Values& values = {}) {
        return minimise(parts, scope, scope, values);
    }
    // Adds costs, which may be negative, over some of a table's variables. Forbidden entries stay so.
    void shift(Table& table, TableView by);

  private:
    void prepare(std::span<const Variable> scope, size_t count);
    void locate(size_t part, std::span<const Variable> own, std::span<const Variable> scope, const Values& values);
    void add_block(std::span<const TableView> parts);
    bool advance(std::span<const Variable> scope);

    std::span<const uint32_t> sizes_;
    // The last variables of the scope form a block, in which the offsets of each part are listed once.
    size_t outer_ = 0, block_ = 0;
    Vector<size_t> starts_, strides_;
    Vector<uint32_t> offsets_, digits_;
    Vector<Cost> sums_;
};

}  // namespace ao::optimize
