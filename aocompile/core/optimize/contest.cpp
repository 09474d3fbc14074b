#include "optimize/contest.hpp"

namespace ao::optimize {

// Opening again loses the work so far, so it must win back at least this many bits. That also bounds how often it does.
constexpr int kBitsGained = 4;

Contest::Contest(const Problem& problem, Total limit, bool eliminates, bool keeps_all)
    : flat_(flatten(problem)), keeps_all_(keeps_all) {
    if (flat_.quantum > 1) resolution_ = flat_.network.tables.size();
    limit = (limit - flat_.offset + flat_.quantum - 1) / flat_.quantum;
    upper_ = std::clamp<Total>(limit, 0, kInfinite);
    const bool adds_past = flat_.network.constant != kInfinite && flat_.network.highest() >= kInfinite;
    flat_.overflowed = limit > kInfinite && (flat_.overflowed || adds_past);
    reduction_.drop_values(flat_.network, upper_, eliminates);
    if (eliminates) reduction_.eliminate(flat_.network);
    upper_ = std::min<Total>(upper_, flat_.network.highest() + 1);
    lower_ = std::min(flat_.network.constant, upper_);
    if (flat_.quantum == 1 && flat_.network.highest() >> kExactBits) coarse_below_ = upper_ >> kBitsGained;
}

void Contest::offer(const Values& values) {
    const Cost cost = network().cost_of(values);
    if (cost >= upper_) return;
    if (!keeps_all_) improvements.clear();
    improvements.push_back({reduction_.restore(values), cost, lower_});
    best_ = values;
    upper_ = cost;
}

void Contest::raise(Strategy strategy, Cost lower) {
    Cost& own = lowers_[size_t(strategy)];
    own = std::max(own, std::min(lower, upper_));
    lower_ = std::max(lower_, own);
}

}  // namespace ao::optimize
