// Any formula, by working out its value.
#pragma once

#include "enumerate/sum.hpp"

namespace ao::enumerate {

// The formula must outlive it.
class Evaluation {
  public:
    explicit Evaluation(const Formula& formula) : formula_(formula), results_(formula.steps.size()) {}

    // Fixes every variable but `open`, to `value_of(variable)`.
    template <class Values>
    void fix(Variable open, Values value_of) {
        meter_.tick(formula_.steps.size());
        varying_.clear();
        for (uint32_t place = 0; place < results_.size(); ++place) {
            const Formula::Step& step = formula_.steps[place];
            const bool is_lookup = step.operation == Formula::Operation::lookup;
            const auto varies = [&](uint32_t operand) { return results_[operand] == kVarying; };
            if (is_lookup ? step.numbers[0] == open : std::ranges::any_of(step.operands, varies)) {
                varying_.push_back(place);
                results_[place] = kVarying;
            } else {
                results_[place] = result(step, is_lookup ? value_of(step.numbers[0]) : 0);
            }
        }
    }
    // With that value of the open variable. A cost only has to be defined.
    bool holds(uint32_t value);

  private:
    static constexpr int64_t kUndefined = INT64_MIN, kVarying = INT64_MAX;

    int64_t result(const Formula::Step& step, uint32_t value) const;

    const Formula& formula_;
    Vector<int64_t> results_;
    Vector<uint32_t> varying_;
    Meter& meter_ = Meter::current();
};

// Tries each value of the last variable that is not fixed.
class ForwardCheck : public Propagator {
  public:
    ForwardCheck(Vector<Variable> variables, const Formula& formula)
        : Propagator(std::move(variables)), evaluation_(formula), order_(scope) {
        awaits_fixing = true;
    }
    bool propagate(Domains& domains) override;

  private:
    Evaluation evaluation_;
    Vector<Variable> order_;  // those that were last found open come first
};

}  // namespace ao::enumerate
