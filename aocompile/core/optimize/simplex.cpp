// The rows and ranges of the program, and its exact bound. The pivots are in pivots.cpp.
#include "optimize/simplex.hpp"

#include <cmath>

namespace ao::optimize {
namespace {

// Ties among costs make the method stall, so they are broken by amounts that add up to less than this.
constexpr double kPerturbation = 0.02;
// With multipliers below this, no exact sum overflows.
constexpr double kLargestMultiplier = 0x1p68;

}  // namespace

Simplex::Simplex(Vector<Total> costs)
    : exact_costs_(std::move(costs)), count_(exact_costs_.size()), low_(count_, 0), high_(count_, 1), columns_(count_) {
    for (Total cost : exact_costs_) {
        const double noise = kPerturbation / count_ * (1024 + random_.next() % 1024) / 2048;
        costs_.push_back(std::ldexp(double(cost), -kPlaces) + (cost < 0 ? -noise : noise));
    }
    state_ = {{}, {}, Vector<char>(count_), {}, low_, costs_, high_};
    sums_.resize(count_);
}

void Simplex::add(Inequality row) {
    double least = 0;
    for (auto [column, value] : row.terms) {
        least += std::min(value, 0.0);
        columns_[column].push_back({uint32_t(rows_.size()), value});
    }
    meter_.tick(10 + row.terms.size());
    low_.push_back(-row.most);
    high_.push_back(row.is_equation ? -row.most : std::max<double>(-least, -row.most));
    state_.basic.push_back(count_ + rows_.size());
    state_.is_basic.push_back(true);
    state_.values.push_back(0), state_.reduced.push_back(0), state_.weights.push_back(1);
    rows_.push_back(std::move(row));
    idle_.push_back(0);
    is_factored_ = false;
}

void Simplex::drop_idle_rows(uint32_t patience) {
    size_t kept = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
        const size_t from = count_ + row, to = count_ + kept;
        const bool is_idle =
            state_.is_basic[from] && !rows_[row].is_equation && state_.values[from] > low_[from] - 1e-6;
        idle_[row] = is_idle ? idle_[row] + 1 : 0;
        if (idle_[row] > patience) continue;
        std::swap(rows_[kept], rows_[row]);
        idle_[kept++] = idle_[row];
        state_.is_basic[to] = state_.is_basic[from];
        for (auto* own : {&low_, &high_, &state_.values, &state_.reduced, &state_.weights}) (*own)[to] = (*own)[from];
    }
    if (kept == rows_.size()) return;
    rows_.resize(kept), idle_.resize(kept), state_.basic.resize(kept), state_.is_basic.resize(count_ + kept);
    for (auto* own : {&low_, &high_, &state_.values, &state_.reduced, &state_.weights}) own->resize(count_ + kept);
    for (auto& column : columns_) column.clear();
    for (uint32_t row = 0; row < kept; ++row) {
        for (auto [column, value] : rows_[row].terms) columns_[column].push_back({row, value});
        meter_.tick(1 + rows_[row].terms.size() / 2);
    }
    is_factored_ = false;
}

void Simplex::set_range(uint32_t column, double low, double high) {
    low_[column] = low, high_[column] = high;
    has_values_ &= state_.is_basic[column] || (low == high && state_.values[column] == low);
}

void Simplex::refactor() {
    Vector<uint32_t> variables;
    Vector<std::span<const Entry>> columns;
    for (uint32_t column = 0; column < count_; ++column) {
        if (std::exchange(state_.is_basic[column], false))
            variables.push_back(column), columns.push_back(columns_[column]);
    }
    const auto rows = basis_.factor(columns, {state_.is_basic.begin() + count_, state_.is_basic.end()});
    std::iota(state_.basic.begin(), state_.basic.end(), count_);
    for (size_t place = 0; place < rows.size(); ++place) {
        if (rows[place] != Basis::kDependent) state_.basic[rows[place]] = variables[place];
    }
    for (uint32_t variable : state_.basic) state_.is_basic[variable] = true;
    is_factored_ = true;
    find_reduced_costs();
    find_values();
}

void Simplex::find_reduced_costs() {
    column_.clear();
    for (uint32_t variable : state_.basic) column_.push_back(variable < count_ ? costs_[variable] : 0);
    basis_.solve_transposed(column_);
    tolerance_ = kLeastTolerance;
    for (double multiplier : column_) tolerate(multiplier);
    std::ranges::copy(costs_, state_.reduced.begin());
    for (uint32_t row = 0; row < rows_.size(); ++row) {
        state_.reduced[count_ + row] = -column_[row];
        if (column_[row] == 0) continue;
        for (auto [column, value] : rows_[row].terms) state_.reduced[column] -= column_[row] * value;
        meter_.tick(1 + rows_[row].terms.size() / 8);
    }
    for (uint32_t variable : state_.basic) state_.reduced[variable] = 0;
}

// Every variable has two ends, so any basis is dual feasible once the others stand at their cheaper ends.
void Simplex::find_values() {
    column_.assign(rows_.size(), 0);
    for (uint32_t variable = 0; variable < low_.size(); ++variable) {
        if (state_.is_basic[variable]) continue;
        double& value = state_.values[variable];
        const double reduced = state_.reduced[variable];
        const bool is_high = std::abs(reduced) > 8 * tolerance_ ? reduced < 0 : value >= high_[variable];
        value = is_high ? high_[variable] : low_[variable];
        if (value != 0) add_column(variable, -value, column_);
    }
    basis_.solve(column_);
    for (uint32_t row = 0; row < rows_.size(); ++row) state_.values[state_.basic[row]] = column_[row];
    suspect_all();
    meter_.tick(low_.size() / 2);
    has_values_ = true;
}

void Simplex::add_column(uint32_t variable, double times, Vector<double>& sum) const {
    if (variable >= count_) return void(sum[variable - count_] += times);
    for (auto [row, value] : columns_[variable]) sum[row] += times * value;
}

double Simplex::objective() const {
    meter_.tick(count_ / 16);
    return std::transform_reduce(costs_.begin(), costs_.end(), state_.values.begin(), 0.0);
}

bool Simplex::solve(double cutoff, size_t most_pivots) {
    if (!is_factored_) refactor();
    return run(cutoff, most_pivots, true);
}

double Simplex::probe(uint32_t column, double value, double cutoff, size_t most_pivots) {
    if (!is_factored_ || basis_.is_stale()) refactor();
    if (!has_values_) find_values();
    const size_t mark = basis_.mark();
    const double low = low_[column], high = high_[column];
    saved_ = state_;
    meter_.tick(low_.size() / 8);
    set_range(column, value, value);
    run(cutoff, most_pivots, false);
    const double reached = std::exchange(ray_, 0) ? cutoff : std::min(objective(), cutoff);
    std::swap(state_, saved_);
    low_[column] = low, high_[column] = high;
    basis_.undo(mark);
    return reached;
}

Simplex::Proof Simplex::prove() const {
    Proof proof{0, exact_costs_};
    const auto take = [&](uint32_t variable, Total reduced) {
        proof.bound += reduced * int64_t(reduced < 0 ? high_[variable] : low_[variable]);
    };
    for (uint32_t row = 0; row < rows_.size(); ++row) {
        const double proposed = state_.reduced[count_ + row] + (ray_ ? ray_ * inverse_row_[row] : 0);
        if (proposed == 0 || !(std::abs(proposed) < kLargestMultiplier)) continue;
        const Total multiplier = Total(proposed * (1 << kPlaces));
        take(count_ + row, multiplier);
        for (auto [column, value] : rows_[row].terms) proof.reduced[column] += multiplier * int64_t(value);
        meter_.tick(3 + rows_[row].terms.size() / 4);
    }
    for (uint32_t column = 0; column < count_; ++column) take(column, proof.reduced[column]);
    meter_.tick(low_.size() / 3);
    return proof;
}

}  // namespace ao::optimize
