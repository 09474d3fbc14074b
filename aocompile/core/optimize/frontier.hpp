// The open branches of a best-first search. They share the decisions that they have in common.
#pragma once

#include "optimize/table.hpp"

namespace ao::optimize {

// The variable's value lies in a closed range, or outside it.
struct Decision {
    Variable variable;
    uint32_t low, high;
    bool inside;
    Decision opposite() const { return {variable, low, high, !inside}; }
};

class Frontier {
  public:
    struct Branch {
        Cost lower;
        uint32_t depth, last;  // `last` is its last decision
        bool operator<(const Branch& other) const {
            return std::tuple(other.lower, depth, last) < std::tuple(lower, other.depth, other.last);
        }
    };

    bool empty() const { return heap_.empty(); }
    Cost lower() const { return heap_[0].lower; }
    size_t bytes() const { return steps_.size() * sizeof(Step) + heap_.size() * sizeof(Branch); }

    Branch extended(const Branch& start, std::span<const Decision> decisions, Cost lower) {
        Branch branch{std::max(lower, start.lower), start.depth, start.last};
        for (Decision decision : decisions) {
            steps_.push_back({decision, std::exchange(branch.last, steps_.size())});
            ++branch.depth;
        }
        return branch;
    }
    void push(const Branch& start, std::span<const Decision> decisions, Cost lower) {
        heap_.push_back(extended(start, decisions, lower));
        std::push_heap(heap_.begin(), heap_.end());
    }
    Branch pop(Vector<Decision>& decisions) {
        std::pop_heap(heap_.begin(), heap_.end());
        const Branch branch = heap_.back();
        heap_.truncate(heap_.size() - 1);
        decisions.clear();
        for (uint32_t step = branch.last; step != kNone; step = steps_[step].previous)
            decisions.push_back(steps_[step].decision);
        return branch;
    }

  private:
    struct Step {
        Decision decision;
        uint32_t previous;
    };
    Buffer<Step> steps_;
    Buffer<Branch> heap_;
};

}  // namespace ao::optimize
