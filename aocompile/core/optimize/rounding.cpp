// Cuts by rounding (Chvatal and Gomory). A sum of rows is divided by a small number, and rounded to whole coefficients.
// The inverse of the basis only suggests the sum. The cut is worked out in whole numbers, so it holds in any case.
#include <cmath>

#include "optimize/simplex.hpp"

namespace ao::optimize {
namespace {

// Long cuts and large coefficients make the pivots slow and unsteady.
constexpr int64_t kLargestDivisor = 6, kLargestCoefficient = 8;
constexpr size_t kLongestCut = 200;
constexpr double kLeastBreach = 0.1;

bool is_whole(double number) { return std::abs(number - std::round(number)) < 1e-6; }

int64_t remainder_of(int64_t number, int64_t divisor) { return (number % divisor + divisor) % divisor; }

}  // namespace

Vector<Inequality> Simplex::rounded_rows(size_t most) {
    Vector<Inequality> cuts;
    for (uint32_t row = 0; row < rows_.size() && is_factored_; ++row) {
        const double own = state_.values[state_.basic[row]];
        int64_t divisor = 1;
        while (divisor <= kLargestDivisor && !is_whole(own * divisor)) ++divisor;
        if (divisor == 1 || divisor > kLargestDivisor) continue;
        column_.assign(rows_.size(), 0);
        // The sum whose right side loses the most by rounding.
        for (int64_t times = 1; times < divisor; ++times) {
            if (remainder_of(std::llround(-own * divisor) * times, divisor) == 1) column_[row] = times * divisor;
        }
        basis_.solve_transposed(column_);
        for (double sign : {1, -1}) {
            if (auto cut = rounded(sign, divisor)) cuts.push_back(std::move(*cut));
            if (divisor == 2) break;
        }
    }
    std::ranges::stable_sort(cuts, {}, [](const Inequality& cut) { return cut.terms.size(); });
    cuts.resize(std::min(cuts.size(), most));
    return cuts;
}

// The rows are taken as often as `column_` says. A column is rounded in the way that is free at its nearer end.
std::optional<Inequality> Simplex::rounded(double sign, int64_t divisor) const {
    Vector<int64_t> sums(count_);
    int64_t most = 0;
    for (uint32_t row = 0; row < rows_.size(); ++row) {
        if (column_[row] == 0 || !(std::abs(column_[row]) < 1e9)) continue;
        const int64_t times = remainder_of(std::llround(sign * column_[row]), divisor);
        for (auto [column, value] : rows_[row].terms) sums[column] += times * int64_t(value);
        most += times * rows_[row].most;
        meter_.tick(2 + rows_[row].terms.size() / 4);
    }
    meter_.tick((count_ + rows_.size()) / 8);
    Inequality cut;
    double reached = 0;
    for (uint32_t column = 0; column < count_; ++column) {
        if (sums[column] == 0) continue;
        const bool is_high = value(column) > 0.5;
        const int64_t added = is_high ? remainder_of(-sums[column], divisor) : -remainder_of(sums[column], divisor);
        const int64_t coefficient = (sums[column] + added) / divisor;
        most += is_high ? added : 0;
        if (std::abs(coefficient) > kLargestCoefficient || cut.terms.size() == kLongestCut) return {};
        if (coefficient) cut.terms.push_back({column, double(coefficient)});
        reached += coefficient * value(column);
    }
    cut.most = (most - remainder_of(most, divisor)) / divisor;
    return reached > cut.most + kLeastBreach ? std::optional(std::move(cut)) : std::nullopt;
}

}  // namespace ao::optimize
