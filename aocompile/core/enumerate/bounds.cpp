#include "enumerate/bounds.hpp"

#include <cmath>

#include "problem/arithmetic.hpp"

namespace ao::enumerate {
namespace {

using Operation = Formula::Operation;

constexpr int64_t kLargest = int64_t{1} << 60;
// Two steps can wear each other's bounds down one number at a time, so a run ends after this many visits a step.
constexpr size_t kVisits = 8;
constexpr int64_t kZero[] = {0, 0};

int64_t magnitude(Range range) { return std::max(-range.low, range.high); }
bool has_zero(Range range) { return range.low <= 0 && 0 <= range.high; }
Range scaled(Range range, int64_t by) {
    return by < 0 ? Range{by * range.high, by * range.low} : Range{by * range.low, by * range.high};
}
int64_t divided_down(int64_t a, int64_t b) { return a / b - (a % b != 0 && (a < 0) != (b < 0)); }
int64_t divided_up(int64_t a, int64_t b) { return -divided_down(-a, b); }

template <class Function>
Range at_corners(Range a, Range b, Function function) {
    const auto [low, high] = std::minmax(
        {function(a.low, b.low), function(a.low, b.high), function(a.high, b.low), function(a.high, b.high)});
    return {low, high};
}

Range of_two(Operation operation, Range a, Range b) {
    const auto exactly = [&](int64_t left, int64_t right) { return calculate(operation, left, right).cost; };
    switch (operation) {
        case Operation::min:
            return {std::min(a.low, b.low), std::min(a.high, b.high)};
        case Operation::max:
            return {std::max(a.low, b.low), std::max(a.high, b.high)};
        case Operation::when:
            if (a == Range{0, 0}) return a;
            return has_zero(a) ? Range{std::min<int64_t>(b.low, 0), std::max<int64_t>(b.high, 0)} : b;
        case Operation::mul:
            return at_corners(a, b, std::multiplies());
        case Operation::floordiv:
        case Operation::truncdiv:
            return at_corners(a, b, exactly);
        default:
            break;
    }
    if (a.low == a.high && b.low == b.high) return at_corners(a, b, exactly);
    if (operation == Operation::pow) {
        const int64_t most = exactly(std::max<int64_t>(magnitude(a), 1), b.high);
        return {a.low > 0 ? exactly(a.low, b.low) : a.low == 0 ? 0 : -most, most};
    }
    const int64_t most = magnitude(b) - 1;
    const Range signs = operation == Operation::mod ? b : a;
    return {signs.low < 0 ? -most : 0, signs.high > 0 ? most : 0};
}

// Of a step that is no lookup.
Range from_operands(const Formula::Step& step, std::span<const Range> ranges) {
    if (step.operation == Operation::constant) return {step.numbers[0], step.numbers[0]};
    if (step.operation == Operation::sum) {
        Range total{0, 0};
        for (size_t place = 0; place < step.operands.size(); ++place) {
            const Range term = scaled(ranges[step.operands[place]], step.numbers[place]);
            total = {total.low + term.low, total.high + term.high};
        }
        return total;
    }
    const Range first = ranges[step.operands[0]];
    if (step.operation == Operation::abs) return {std::max({first.low, -first.high, int64_t{0}}), magnitude(first)};
    if (step.operation != Operation::within) return of_two(step.operation, first, ranges[step.operands[1]]);
    const Intervals near = Intervals{step.numbers}.meeting(first);
    return {near.covers(first), near.count() > 0};
}

bool is_calculable(const Formula::Step& step, std::span<const Range> ranges) {
    const auto operand = [&](size_t place) { return ranges[step.operands[place]]; };
    const auto size = [&](size_t place) { return double(magnitude(operand(place))); };
    switch (step.operation) {
        case Operation::sum: {
            double total = 0;
            for (size_t place = 0; place < step.operands.size(); ++place) {
                total += size(place) * std::abs(step.numbers[place]);
            }
            return total <= kLargest;
        }
        case Operation::mul:
            return size(0) * size(1) <= kLargest;
        case Operation::pow:
            return operand(1).low >= 0 && std::pow(size(0), size(1)) <= kLargest;
        case Operation::floordiv:
        case Operation::truncdiv:
        case Operation::mod:
        case Operation::truncmod:
            return !has_zero(operand(1));
        default:
            return true;
    }
}

}  // namespace

std::optional<Vector<Range>> Bounds::of(const Formula& formula) {
    Vector<Range> ranges;
    for (const Formula::Step& step : formula.steps) {
        Meter::current().tick(2 + step.numbers.size() / 8);
        if (step.operation == Operation::lookup) {
            const auto [low, high] = std::ranges::minmax(std::span(step.numbers).subspan(1));
            ranges.push_back({low, high});
        } else if (is_calculable(step, ranges)) {
            ranges.push_back(from_operands(step, ranges));
        } else {
            return std::nullopt;
        }
    }
    return ranges;
}

Bounds::Bounds(const Domains& domains, Vector<Variable> variables, const Formula& formula, Vector<Range> ranges)
    : Propagator(std::move(variables)),
      formula_(formula),
      ranges_(std::move(ranges)),
      lookup_of_(ranges_.size(), kNone),
      sizes_(scope.size()),
      is_waiting_(ranges_.size()) {
    is_redundant = is_costly = true;
    is_idempotent = false;
    Map<Variable, uint32_t> places;
    for (uint32_t place = 0; place < scope.size(); ++place) places[scope[place]] = place;
    for (uint32_t step = 0; step < ranges_.size(); ++step) {
        enqueue(step);
        if (formula.steps[step].operation != Operation::lookup) continue;
        lookup_of_[step] = lookups_.size();
        lookups_.emplace_back(domains, formula.steps[step]);
    }
    users_ = Lists<uint32_t>::gather(ranges_.size(), [&](auto put) {
        for (uint32_t step = 0; step < ranges_.size(); ++step) {
            for (uint32_t operand : formula.steps[step].operands) put(operand, step);
        }
    });
    steps_of_ = Lists<uint32_t>::gather(scope.size(), [&](auto put) {
        for (uint32_t step = 0; step < ranges_.size(); ++step) {
            if (lookup_of_[step] != kNone) put(places.at(lookups_[lookup_of_[step]].variable), step);
        }
    });
}

inline void Bounds::enqueue(uint32_t step) {
    if (!std::exchange(is_waiting_[step], true)) queue_.push_back(step);
}

inline bool Bounds::narrow(Domains& domains, uint32_t step, Range range) {
    Range& own = ranges_[step];
    range = {std::max(range.low, own.low), std::min(range.high, own.high)};
    if (range == own) return true;
    if (range.low > range.high) return false;
    domains.set(own.low, range.low);
    domains.set(own.high, range.high);
    if (step != revising_) enqueue(step);
    for (uint32_t user : users_[step]) enqueue(user);
    return true;
}

bool Bounds::avoid(Domains& domains, uint32_t step, Intervals intervals) {
    Range range = ranges_[step];
    const Intervals near = intervals.meeting(range);
    if (!near.count()) return true;
    if (near.ends.front() <= range.low) range.low = std::min(near.ends[1], range.high) + 1;
    if (near.ends.back() >= range.high) range.high = std::max(near.ends[near.ends.size() - 2], ranges_[step].low) - 1;
    return narrow(domains, step, range);
}

bool Bounds::narrow_factor(Domains& domains, uint32_t factor, Range other, Range product) {
    if (!has_zero(product) && !avoid(domains, factor, {kZero})) return false;
    if (has_zero(other)) return true;
    return narrow(domains, factor,
                  {at_corners(product, other, divided_up).low, at_corners(product, other, divided_down).high});
}

// `wanted` is a part of `reached`, which are the bounds that the operands give.
bool Bounds::narrow_operands(Domains& domains, const Formula::Step& step, Range wanted, Range reached) {
    if (step.operation == Operation::sum) {
        const int64_t may_rise = wanted.high - reached.low, may_fall = reached.high - wanted.low;
        for (size_t place = 0; place < step.operands.size(); ++place) {
            const Range own = ranges_[step.operands[place]];
            const int64_t coefficient = step.numbers[place], size = std::abs(coefficient);
            if ((own.high - own.low) * size <= std::min(may_rise, may_fall)) continue;
            const int64_t up = coefficient > 0 ? may_rise : may_fall, down = coefficient > 0 ? may_fall : may_rise;
            if (!narrow(domains, step.operands[place], {own.high - down / size, own.low + up / size})) return false;
        }
        return true;
    }
    const uint32_t left = step.operands.front(), right = step.operands.back();
    const Range a = ranges_[left], b = ranges_[right];
    switch (step.operation) {
        case Operation::within: {
            const Intervals near = Intervals{step.numbers}.meeting(a);
            return wanted.low ? narrow(domains, left, {near.ends.front(), near.ends.back()})
                              : avoid(domains, left, near);
        }
        case Operation::abs: {
            const int64_t inner[] = {1 - wanted.low, wanted.low - 1};
            return narrow(domains, left, {-wanted.high, wanted.high}) && (!wanted.low || avoid(domains, left, {inner}));
        }
        case Operation::min:
            return narrow(domains, left, {wanted.low, b.low > wanted.high ? wanted.high : a.high}) &&
                   narrow(domains, right, {wanted.low, a.low > wanted.high ? wanted.high : b.high});
        case Operation::max:
            return narrow(domains, left, {b.high < wanted.low ? wanted.low : a.low, wanted.high}) &&
                   narrow(domains, right, {a.high < wanted.low ? wanted.low : b.low, wanted.high});
        case Operation::mul:
            return narrow_factor(domains, left, b, wanted) && narrow_factor(domains, right, a, wanted);
        case Operation::when:
            if (!has_zero(wanted) || !has_zero(a))
                return avoid(domains, left, {kZero}) && narrow(domains, right, wanted);
            return (b.low <= wanted.high && wanted.low <= b.high) || narrow(domains, left, {0, 0});
        default:
            return true;
    }
}

bool Bounds::revise(Domains& domains, uint32_t number) {
    const Formula::Step& step = formula_.steps[number];
    const Lookup* lookup = lookup_of_[number] == kNone ? nullptr : &lookups_[lookup_of_[number]];
    meter_.tick(2 + step.operands.size() / 3);
    revising_ = number;
    const Range reached = lookup ? lookup->range(domains) : from_operands(step, ranges_);
    if (!narrow(domains, number, reached)) return false;
    const Range wanted = ranges_[number];
    if (wanted == reached) return true;
    return lookup ? lookup->keep(domains, wanted) : narrow_operands(domains, step, wanted, reached);
}

bool Bounds::propagate(Domains& domains) {
    meter_.tick(1 + scope.size() / 8);
    for (size_t place = 0; place < scope.size(); ++place) {
        if (sizes_[place] == domains.size(scope[place])) continue;
        domains.set(sizes_[place], domains.size(scope[place]));
        for (uint32_t step : steps_of_[place]) enqueue(step);
    }
    revising_ = kNone;
    bool is_possible = avoid(domains, ranges_.size() - 1, {kZero});
    for (size_t next = 0; next < queue_.size(); ++next) {
        const uint32_t step = queue_[next];
        is_waiting_[step] = false;
        if (is_possible && next < kVisits * ranges_.size()) is_possible = revise(domains, step);
    }
    queue_.clear();
    return is_possible;
}

}  // namespace ao::enumerate
