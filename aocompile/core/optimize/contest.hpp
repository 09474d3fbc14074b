// What the strategies share: the network, the best solution and the bounds. They take turns, so nothing is locked.
#pragma once

#include <array>
#include <optional>

#include "optimize/network.hpp"

namespace ao::optimize {

enum class Strategy { tree_search, consistency, cutting };

struct Improvement {
    Values values;  // of the problem
    Cost cost, lower;
};

class Contest {
  public:
    // Solutions cost less than `limit` in the problem. Eliminating variables changes which pseudo trees fit.
    Contest(const Problem& problem, Total limit, bool eliminates, bool keeps_all);
    Contest(const Contest&) = delete;

    const Network& network() const { return flat_.network; }
    const Reduction& reduction() const { return reduction_; }
    Total in_problem(Cost cost) const { return flat_.offset + Total{cost} * flat_.quantum; }
    // Whether solutions may have been lost because their costs do not fit a Cost.
    bool overflowed() const { return flat_.overflowed; }

    // Whether the bounds round small costs away to make room for penalties that the best solution so far is far below.
    // A contest that is opened with that solution's cost as its limit forbids them instead.
    bool is_needlessly_coarse() const { return upper_ < coarse_below_; }

    // Weights were rounded in each table, so totals that differ by no more than this cannot be told apart.
    Cost resolution() const { return resolution_; }

    // Only solutions that cost less are still of interest.
    Cost upper() const { return upper_; }
    Cost lower() const { return lower_; }
    Cost lower_by(Strategy strategy) const { return lowers_[size_t(strategy)]; }
    const std::optional<Values>& best() const { return best_; }

    // Keeps an assignment if it is the best solution so far.
    void offer(const Values& values);
    // No solution that costs less than `upper` costs less than `lower`.
    void raise(Strategy strategy, Cost lower);
    // The search is complete.
    void close() { lower_ = upper_; }

    Vector<Improvement> improvements;  // since the caller last cleared them: all of them, or the best
    uint64_t nodes = 0;

  private:
    Flattened flat_;
    Reduction reduction_;
    bool keeps_all_;
    Cost upper_, lower_, coarse_below_ = 0, resolution_ = 0;
    std::array<Cost, 3> lowers_{};
    std::optional<Values> best_;
};

}  // namespace ao::optimize
