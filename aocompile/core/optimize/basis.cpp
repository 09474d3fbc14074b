// Gaussian elimination that takes short columns and short rows first (Markowitz), so that the factors stay sparse.
#include "optimize/basis.hpp"

#include <cmath>
#include <ranges>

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
    const size_t lower_steps = mark();
    for (auto [column, pivot] : pivots | std::views::reverse) product_.add(rows[column], pivot, columns_[column].done);
    factored_steps_ = mark(), factored_entries_ = product_.entries.size() + taken.size();

    const Lists<Entry> lower = by_rows(0, lower_steps), upper = by_rows(lower_steps, mark());
    transposed_.truncate(0);
    for (uint32_t row = 0; row < taken.size(); ++row) {
        if (taken[row]) transposed_.add(row, 1, upper[row]);
    }
    for (auto [column, pivot] : pivots) transposed_.add(rows[column], pivot, upper[rows[column]]);
    Vector<char> is_left_over(taken.size(), true);
    for (auto [column, pivot] : pivots) is_left_over[rows[column]] = false;
    for (uint32_t row = 0; row < taken.size(); ++row) {
        if (is_left_over[row]) transposed_.add(row, 1, lower[row]);
    }
    for (auto [column, pivot] : pivots | std::views::reverse) transposed_.add(rows[column], 1, lower[rows[column]]);
    return rows;
}

Lists<Entry> Basis::by_rows(size_t first_step, size_t end_step) const {
    Meter::current().tick(counts_.size() / 2 + product_.entries.size() / 2);
    return Lists<Entry>::gather(counts_.size(), [&](auto put) {
        for (const Step& step : std::span(product_.steps).subspan(first_step, end_step - first_step)) {
            for (uint32_t at = step.start; at < step.end; ++at) {
                put(product_.entries[at].index, {step.row, product_.entries[at].value});
            }
        }
    });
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
    product_.add(row, 1, below);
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

void Basis::Product::add(uint32_t row, double pivot, std::span<const Entry> others) {
    if (others.empty() && pivot == 1) return;
    if (entries.size() + others.size() > UINT32_MAX) throw OutOfMemory();
    steps.push_back({row, uint32_t(entries.size()), uint32_t(entries.size() + others.size()), pivot});
    entries.append(others);
}

void Basis::Product::truncate(size_t count) {
    steps.truncate(count);
    entries.truncate(count ? steps.back().end : 0);
}

void Basis::Product::apply(std::span<double> vector) const {
    size_t work = steps.size();
    for (const Step& step : steps) {
        if (vector[step.row] == 0) continue;
        const double times = vector[step.row] = std::abs(vector[step.row]) > kNoise ? vector[step.row] / step.pivot : 0;
        for (uint32_t at = step.start; at < step.end; ++at) vector[entries[at].index] -= times * entries[at].value;
        work += 8 + step.end - step.start;
    }
    Meter::current().tick(1 + work / 8);
}

void Basis::solve_transposed(std::span<double> vector) const {
    const auto& [steps, entries] = product_;
    size_t work = 0;
    for (size_t place = steps.size(); place-- > factored_steps_;) {
        const Step& step = steps[place];
        double sum = vector[step.row];
        for (uint32_t at = step.start; at < step.end; ++at) sum -= vector[entries[at].index] * entries[at].value;
        vector[step.row] = std::abs(sum) > kNoise ? sum / step.pivot : 0;
        work += 4 + step.end - step.start;
    }
    Meter::current().tick(1 + work / 8);
    transposed_.apply(vector);
}

bool Basis::is_stale() const {
    return mark() - factored_steps_ >= kMostReplacements || product_.entries.size() > 3 * factored_entries_;
}

}  // namespace ao::optimize
