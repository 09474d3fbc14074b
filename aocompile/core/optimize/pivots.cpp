// One step of the dual simplex method: a basic variable that is out of its range goes to the nearer end, and the
// multipliers move for as long as that raises the objective.
#include <cmath>

#include "optimize/simplex.hpp"

namespace ao::optimize {
namespace {

constexpr double kOutOfRange = 1e-7, kLeastEntering = 1e-7, kLeastWeight = 1e-4;
constexpr size_t kPivotsPerLook = 8;  // at the objective

}  // namespace

bool Simplex::run(double cutoff, size_t most_pivots, bool may_refactor) {
    ray_ = 0;
    has_values_ ? suspect_all() : find_values();
    for (size_t pivots = 0; pivots < most_pivots; ++pivots) {
        if (pivots % kPivotsPerLook == 0 && objective() > cutoff) return false;
        if (may_refactor && basis_.is_stale()) refactor();
        if (const Step step = pivot(cutoff); step != Step::moved) return step == Step::optimal;
    }
    return false;
}

Simplex::Step Simplex::pivot(double cutoff) {
    const uint32_t row = choose_leaving();
    if (row == kNone) return Step::optimal;
    const uint32_t leaving = state_.basic[row];
    const double value = state_.values[leaving], target = std::clamp(value, low_[leaving], high_[leaving]);
    const double sign = value < target ? 1 : -1;
    find_pivot_row(row, sign);
    double slope = std::abs(value - target), length = 0;
    const uint32_t entering = choose_entering(slope, length);
    if (entering == kNone) {
        ray_ = length + 2 * (std::abs(cutoff - objective()) + 1) / slope;
        return Step::infeasible;
    }
    tolerate(length);
    for (auto [variable, rate] : pivot_row_) state_.reduced[variable] += length * rate;
    state_.reduced[leaving] = sign * length;
    state_.reduced[entering] = 0;
    flip();
    exchange(row, entering, target, sign);
    return Step::moved;
}

void Simplex::suspect(uint32_t row) {
    if (!std::exchange(state_.is_suspect[row], true)) state_.suspects.push_back(row);
}

void Simplex::suspect_all() {
    state_.is_suspect.assign(rows_.size(), true);
    state_.suspects.resize(rows_.size());
    std::iota(state_.suspects.begin(), state_.suspects.end(), 0);
}

uint32_t Simplex::choose_leaving() {
    uint32_t best = kNone;
    double highest = 0;
    meter_.tick(10 + state_.suspects.size() / 2 + rows_.size() / 4);  // also for a pivot's passes over all rows
    std::erase_if(state_.suspects, [&](uint32_t row) {
        const uint32_t variable = state_.basic[row];
        const double value = state_.values[variable],
                     excess = std::max(low_[variable] - value, value - high_[variable]);
        if (excess > kOutOfRange && excess * excess > highest * state_.weights[variable]) {
            highest = excess * excess / state_.weights[variable], best = row;
        }
        return !(state_.is_suspect[row] = excess > kOutOfRange);
    });
    return best;
}

// The rate at which each reduced cost changes.
void Simplex::find_pivot_row(uint32_t row, double sign) {
    inverse_row_.assign(rows_.size(), 0);
    inverse_row_[row] = sign;
    basis_.solve_transposed(inverse_row_);
    pivot_row_.clear();
    touched_.clear();
    inverse_weight_ = 0;
    for (uint32_t other = 0; other < rows_.size(); ++other) {
        const double times = inverse_row_[other];
        if (times == 0) continue;
        inverse_weight_ += times * times;
        if (!state_.is_basic[count_ + other]) pivot_row_.push_back({count_ + other, times});
        for (auto [column, value] : rows_[other].terms) {
            if (sums_[column] == 0) touched_.push_back(column);
            sums_[column] += times * value;
        }
        meter_.tick(1 + rows_[other].terms.size() / 2);
    }
    for (uint32_t column : touched_) {
        const double rate = std::exchange(sums_[column], 0);
        if (std::abs(rate) > Basis::kNoise && !state_.is_basic[column]) pivot_row_.push_back({column, rate});
    }
}

// Passes groups of variables whose reduced costs change sign at about the same length, while the objective still
// rises. Those go to their other ends. Of the last group, the one with the largest rate enters (Harris).
uint32_t Simplex::choose_entering(double& slope, double& length) {
    candidates_.clear();
    flipped_.clear();
    for (auto [variable, rate] : pivot_row_) {
        const bool is_high = state_.values[variable] == high_[variable];
        if (!is_fixed(variable) && (is_high ? rate : -rate) > kLeastEntering) candidates_.push_back({variable, rate});
    }
    const auto reach = [&](Entry entry) { return std::max(0.0, -state_.reduced[entry.index] / entry.value); };
    while (!candidates_.empty()) {
        meter_.tick(1 + candidates_.size() / 2);
        double furthest = INFINITY;
        for (Entry entry : candidates_)
            furthest = std::min(furthest, reach(entry) + tolerance_ / std::abs(entry.value));
        const auto group = std::ranges::partition(candidates_, [&](Entry entry) { return reach(entry) > furthest; });
        Entry best = group[0];
        double highest = 0;
        for (Entry entry : group) {
            slope -= std::abs(entry.value) * (high_[entry.index] - low_[entry.index]);
            // Ties are broken at random, or the same pivots could come round for ever.
            const double size = std::abs(entry.value) * (1024 + random_.next() % 256);
            if (size > highest) highest = size, best = entry;
        }
        length = reach(best);
        if (slope <= kOutOfRange) return best.index;
        for (Entry entry : group) flipped_.push_back(entry.index);
        candidates_.erase(group.begin(), group.end());
    }
    return kNone;
}

void Simplex::flip() {
    if (flipped_.empty()) return;
    column_.assign(rows_.size(), 0);
    for (uint32_t variable : flipped_) {
        const double old = state_.values[variable];
        state_.values[variable] = low_[variable] + high_[variable] - old;
        add_column(variable, state_.values[variable] - old, column_);
    }
    basis_.solve(column_);
    for (uint32_t row = 0; row < rows_.size(); ++row) {
        if (column_[row] != 0) state_.values[state_.basic[row]] -= column_[row], suspect(row);
    }
}

// A weight is the squared length of the variable's row of the inverse (Forrest and Goldfarb).
void Simplex::exchange(uint32_t row, uint32_t entering, double target, double sign) {
    const uint32_t leaving = state_.basic[row];
    column_.assign(rows_.size(), 0);
    add_column(entering, 1, column_);
    basis_.solve(column_);
    const double pivot = column_[row], step = (state_.values[leaving] - target) / pivot;
    if (!(std::abs(pivot) > kLeastEntering / 2)) return;  // the inverse has drifted
    const double weight = inverse_weight_;
    basis_.solve(inverse_row_);
    solved_.clear();
    for (uint32_t other = 0; other < rows_.size(); ++other) {
        if (std::abs(column_[other]) <= Basis::kNoise) continue;
        if (other != row) solved_.push_back({other, column_[other]});
        suspect(other);
        const uint32_t variable = state_.basic[other];
        const double ratio = column_[other] / pivot, old = state_.weights[variable];
        state_.values[variable] -= step * column_[other];
        state_.weights[variable] =
            std::max(kLeastWeight, old + ratio * (ratio * weight - 2 * sign * inverse_row_[other]));
    }
    state_.values[leaving] = target;
    state_.values[entering] += step;
    state_.weights[entering] = std::max(kLeastWeight, weight / (pivot * pivot));
    state_.is_basic[leaving] = false, state_.is_basic[entering] = true;
    state_.basic[row] = entering;
    basis_.replace(row, pivot, solved_);
    meter_.tick(solved_.size());
}

}  // namespace ao::optimize
