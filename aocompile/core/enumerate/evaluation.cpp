#include "enumerate/evaluation.hpp"

#include "problem/arithmetic.hpp"

namespace ao::enumerate {

int64_t Evaluation::result(const Formula::Step& step, uint32_t value) const {
    using enum Formula::Operation;
    const auto operand = [&](size_t place) { return results_[step.operands[place]]; };
    switch (step.operation) {
        case constant:
            return step.numbers[0];
        case lookup:
            return step.numbers[1 + value];
        case within:
            return operand(0) != kUndefined && Intervals{step.numbers}.has(operand(0));
        case when:
            return operand(0) == kUndefined || operand(0) == 0 ? operand(0) : operand(1);
        case abs:
            return operand(0) == kUndefined ? kUndefined : std::abs(operand(0));
        case sum: {
            int64_t total = 0;
            meter_.tick(step.operands.size() / 8);
            for (size_t place = 0; place < step.operands.size(); ++place) {
                if (operand(place) == kUndefined) return kUndefined;
                total += step.numbers[place] * operand(place);
            }
            return total;
        }
        default: {
            if (operand(0) == kUndefined || operand(1) == kUndefined) return kUndefined;
            const Edge number = calculate(step.operation, operand(0), operand(1));
            return number.dead() ? kUndefined : number.cost;
        }
    }
}

bool Evaluation::holds(uint32_t value) {
    meter_.tick(1 + varying_.size() / 2);
    for (uint32_t place : varying_) results_[place] = result(formula_.steps[place], value);
    return results_.back() != kUndefined && (formula_.multiplier || results_.back());
}

bool ForwardCheck::propagate(Domains& domains) {
    size_t open = 0, place = 0;
    for (; place < order_.size() && open < 2; ++place) {
        if (!domains.is_fixed(order_[place])) std::swap(order_[open++], order_[place]);
    }
    meter_.tick(1 + place / 4);
    if (open == 2) return true;
    const Variable last = open ? order_[0] : domains.constant();
    evaluation_.fix(last, [&](Variable variable) { return domains.first(variable); });
    return domains.keep_if(last, [&](uint32_t value) { return evaluation_.holds(value); }) && entailed();
}

}  // namespace ao::enumerate
