// Gaussian elimination that takes short columns and short rows first (Markowitz), so that the factors stay sparse.
#include "optimize/basis.hpp"

#include <cmath>

namespace ao::optimize {
namespace {

// A pivot is at least this share of its column's largest entry. More is steadier, and less is sparser.
constexpr double kPivotShare = 0.1, kLeastPivot = 1e-8;
constexpr size_t kMostReplacements = 100;

}  // namespace

Vector<uint32_t> Basis::factor(std::span<const std::span<const Entry>> columns, const Vector<char>& taken) {
    undo(0);
    columns_.resize(std::max(columns_.size(), columns.size()));
    holders_.resize(taken.size());
    by_length_.resize(taken.size() + 1);
    for (auto& list : holders_) list.clear();
    for (auto& list : by_length_) list.clear();
    counts_.assign(taken.size(), 0);
    multipliers_.assign(taken.size(), 0);
    lone_rows_.clear();
    for (uint32_t column = 0; column < columns.size(); ++column) {
        auto& [open, done] = columns_[column];
        open.clear(), done.clear();
        for (Entry entry : columns[column]) (taken[entry.index] ? done : open).push_back(entry);
        for (Entry entry : open) holders_[entry.index].push_back(column), ++counts_[entry.index];
        queue(column);
        Meter::current().tick(6 + columns[column].size());
    }
    for (uint32_t row = 0; row < taken.size(); ++row) {
        if (counts_[row] == 1) lone_rows_.push_back(row);
    }
    Vector<uint32_t> rows(columns.size(), kDependent);
    Vector<std::pair<uint32_t, double>> pivots;
    for (shortest_ = 1;;) {
        const auto [row, column] = choose_pivot(rows);
        if (column == kDependent) break;
        pivots.emplace_back(column, std::ranges::find(columns_[column].open, row, &Entry::index)->value);
        rows[column] = row;
        eliminate(row, column, pivots.back().second);
    }
    for (auto pivot = pivots.rbegin(); pivot != pivots.rend(); ++pivot) {
        add_step(rows[pivot->first], pivot->second, columns_[pivot->first].done);
    }
    factored_steps_ = steps_.size(), factored_entries_ = entries_.size() + taken.size();
    return rows;
}

void Basis::queue(uint32_t column) {
    const size_t length = columns_[column].open.size();
    if (length == 0) return;
    by_length_[length].push_back(column);
    shortest_ = std::min(shortest_, length);
}

std::pair<uint32_t, uint32_t> Basis::choose_pivot(const Vector<uint32_t>& rows) {
    const auto best_row = [&](uint32_t column) {
        double least = kLeastPivot;
        for (Entry entry : columns_[column].open) least = std::max(least, kPivotShare * std::abs(entry.value));
        uint32_t best = kDependent;
        for (auto [row, value] : columns_[column].open) {
            if (std::abs(value) >= least && (best == kDependent || counts_[row] < counts_[best])) best = row;
        }
        return best;
    };
    while (shortest_ < by_length_.size()) {
        if (shortest_ > 1 && !lone_rows_.empty()) {
            const uint32_t lone = lone_rows_.back();
            lone_rows_.pop_back();
            for (uint32_t column : holders_[lone]) {
                const uint32_t row = rows[column] == kDependent ? best_row(column) : kDependent;
                if (row != kDependent && counts_[row] == 1) return {row, column};
            }
        } else if (by_length_[shortest_].empty()) {
            ++shortest_;
        } else {
            const uint32_t column = by_length_[shortest_].back();
            by_length_[shortest_].pop_back();
            if (columns_[column].open.size() != shortest_) continue;
            if (const uint32_t row = best_row(column); row != kDependent) return {row, column};
        }
    }
    return {kDependent, kDependent};
}

void Basis::eliminate(uint32_t row, uint32_t column, double pivot) {
    Vector<Entry>& below = columns_[column].open;
    std::erase_if(below, [&](Entry entry) { return entry.index == row; });
    for (Entry& entry : below) entry.value /= pivot;
    add_step(row, 1, below);
    for (uint32_t other : holders_[row]) {
        auto& [open, done] = columns_[other];
        const auto found = std::ranges::find(open, row, &Entry::index);
        if (found == open.end()) continue;
        const double times = done.emplace_back(std::exchange(*found, open.back())).value;
        open.pop_back();
        Meter::current().tick(2 + (open.size() + below.size()) / 2);
        if (!below.empty()) {
            for (auto [index, value] : below) multipliers_[index] = value;
            for (auto& [index, value] : open) value -= times * std::exchange(multipliers_[index], 0);
            for (auto [index, value] : below) {
                if (std::exchange(multipliers_[index], 0) == 0) continue;
                open.push_back({index, -times * value});
                holders_[index].push_back(other), ++counts_[index];
            }
            std::erase_if(open, [&](Entry entry) { return std::abs(entry.value) < kNoise && counts_[entry.index]--; });
        }
        queue(other);
    }
    for (Entry entry : below) {
        if (--counts_[entry.index] == 1) lone_rows_.push_back(entry.index);
    }
    below.clear();
    holders_[row].clear();
}

void Basis::add_step(uint32_t row, double pivot, std::span<const Entry> entries) {
    if (entries.empty() && pivot == 1) return;
    if (entries_.size() + entries.size() > UINT32_MAX) throw OutOfMemory();
    steps_.push_back({row, uint32_t(entries_.size()), uint32_t(entries_.size() + entries.size()), pivot});
    entries_.append(entries);
}

void Basis::replace(uint32_t row, std::span<const double> solved) {
    const uint32_t start = entries_.size();
    for (uint32_t index = 0; index < solved.size(); ++index) {
        if (std::abs(solved[index]) > kNoise && index != row) entries_.push_back({index, solved[index]});
    }
    steps_.push_back({row, start, uint32_t(entries_.size()), solved[row]});
}

void Basis::solve(std::span<double> vector) const {
    size_t work = steps_.size();
    for (const Step& step : steps_) {
        if (std::abs(vector[step.row]) <= kNoise) continue;
        const double times = vector[step.row] /= step.pivot;
        for (uint32_t at = step.start; at < step.end; ++at) vector[entries_[at].index] -= times * entries_[at].value;
        work += 8 + step.end - step.start;
    }
    Meter::current().tick(1 + work / 8);
}

void Basis::solve_transposed(std::span<double> vector) const {
    for (size_t place = steps_.size(); place--;) {
        const Step& step = steps_[place];
        double sum = vector[step.row];
        for (uint32_t at = step.start; at < step.end; ++at) sum -= vector[entries_[at].index] * entries_[at].value;
        vector[step.row] = std::abs(sum) > kNoise ? sum / step.pivot : 0;
    }
    Meter::current().tick(1 + steps_.size() / 2 + entries_.size() / 8);
}

bool Basis::is_stale() const {
    const size_t replacements = steps_.size() - factored_steps_;
    return replacements >= kMostReplacements || entries_.size() > 3 * factored_entries_;
}

void Basis::undo(size_t mark) {
    steps_.truncate(mark);
    entries_.truncate(mark ? steps_.back().end : 0);
}

}  // namespace ao::optimize
