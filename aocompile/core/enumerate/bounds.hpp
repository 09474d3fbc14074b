// Any formula that is defined everywhere, by bounds on each of its steps.
//
// A step's bounds narrow from those of its operands, and theirs from its own. They are kept between runs, so a change
// costs only the steps that it reaches. On conditions this is unit propagation, which serves lexicographic orders,
// automata and disjunctions.
#pragma once

#include "enumerate/sum.hpp"

namespace ao::enumerate {

class Bounds : public Propagator {
  public:
    // The bounds of each step, or none if a step may be undefined, or too large to calculate with.
    static std::optional<Vector<Range>> of(const Formula& formula);

    // The formula must outlive it.
    Bounds(const Domains& domains, Vector<Variable> variables, const Formula& formula, Vector<Range> ranges);
    bool propagate(Domains& domains) override;

  private:
    void enqueue(uint32_t step);
    bool narrow(Domains& domains, uint32_t step, Range range);
    bool avoid(Domains& domains, uint32_t step, Intervals intervals);
    bool revise(Domains& domains, uint32_t step);
    bool narrow_operands(Domains& domains, const Formula::Step& step, Range wanted, Range reached);
    bool narrow_factor(Domains& domains, uint32_t factor, Range other, Range product);

    const Formula& formula_;
    Vector<Range> ranges_;
    Lists<uint32_t> users_;  // by step
    Vector<Lookup> lookups_;
    Vector<uint32_t> lookup_of_;  // by step
    Lists<uint32_t> steps_of_;    // by place in the scope: its lookups
    Vector<uint64_t> sizes_;      // by place in the scope, at the last run
    Vector<uint32_t> queue_;
    Vector<uint8_t> is_waiting_;
    uint32_t revising_ = kNone;
};

}  // namespace ao::enumerate
