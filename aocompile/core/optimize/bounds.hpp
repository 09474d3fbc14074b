// Lower bounds for the search that follows a pseudo tree variable by variable.
#pragma once

#include <cmath>

#include "optimize/tree.hpp"

namespace ao::optimize {

// A network's tables with their scopes sorted from the top down, by their lowest variable.
struct Buckets {
    Buckets(const Network& network, const Tree& tree);
    Vector<Vector<Table>> tables;
    Vector<Vector<Chain>> chains;  // no bound looks into these
};

// Finds the row of a table in which all variables but `last` have their values.
class Row {
  public:
    Row(const Table& table, Variable last, std::span<const uint32_t> sizes);
    const Cost* at(const Values& values) const {
        size_t entry = 0;
        for (const auto& [variable, stride] : strides_) entry += size_t{stride} * values[variable];
        return costs_ + entry;
    }
    void add_to(Cost* sums, uint32_t size, const Values& values) const {
        const Cost* costs = at(values);
        for (uint32_t value = 0; value < size; ++value) sums[value] = add(sums[value], costs[value]);
    }

  private:
    const Cost* costs_;
    Vector<std::pair<Variable, uint32_t>> strides_;
};

// `rows` has a row for each child of the variable: for each value, a bound on the child's subproblem.
class Bound {
  public:
    virtual ~Bound() = default;
    // Adds to rows of zeros at least whatever differs between the values. The ancestors have their `values`.
    virtual void estimate(Variable variable, Values& values, Cost* rows) = 0;
    // Adds the rest. `own` is what this bound gave for the variable's subproblem.
    virtual void complete(Variable, const Values&, [[maybe_unused]] Cost own, [[maybe_unused]] Cost* rows) {}
    // Whether the estimates of the subproblem, and of all within it, are its optimum.
    virtual bool is_exact(Variable) const { return false; }
};

// The most that a mini-bucket may hold, unless one table has more.
struct Capacity {
    size_t variables = SIZE_MAX;
    double entries = INFINITY;
};

// The groups of a bucket's tables, each with the union of its scopes.
struct MiniBucket {
    Scope scope;
    Vector<TableView> tables;
};
Vector<MiniBucket> partition(Vector<TableView> tables, const Tree& tree, Capacity capacity);

// What static mini-buckets would take, found from the scopes alone.
struct Forecast {
    double bytes = 0, entries = 0;
    bool is_exact = true;
};
Forecast forecast(const Buckets& buckets, const Tree& tree, Capacity capacity);

struct BucketOptions {
    Capacity capacity;
    bool shifts;   // costs between the mini-buckets of a bucket
    Cost ceiling;  // costs from here on may be taken for infinite
};
std::unique_ptr<Bound> static_mini_buckets(const Buckets& buckets, const Tree& tree, BucketOptions options);
std::unique_ptr<Bound> dynamic_mini_buckets(const Buckets& buckets, const Tree& tree, BucketOptions options);
std::unique_ptr<Bound> reversible_counts(const Buckets& buckets, const Tree& tree);

// Replaces the tables by mini-buckets of them, with the same sum, and shifts costs between those for some steps.
void join_and_level(Buckets& buckets, const Tree& tree, Capacity capacity, uint64_t effort);

// A copy in which costs are `grain` times as large, so that they can be split finely.
Network refined(const Network& network, Cost grain);
// Min-sum diffusion: the same function, with tables that agree better on the cost of each value.
void diffuse(Network& network, uint64_t effort);
// The same function, with as much in its constant as some steps of moving costs can gather.
Network gathered(const Network& network, uint64_t effort);

}  // namespace ao::optimize
