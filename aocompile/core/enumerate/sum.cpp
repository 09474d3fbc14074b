#include "enumerate/sum.hpp"

#include <ranges>

namespace ao::enumerate {

bool Intervals::only_punctures(Range range) const {
    const Intervals own = meeting(range);
    if (own.count() < 2 || own.ends.front() > range.low || own.ends.back() < range.high) return false;
    for (size_t place = 2; place < own.ends.size(); place += 2) {
        if (own.ends[place] - own.ends[place - 1] > 2) return false;
    }
    return true;
}

Lookup::Lookup(const Domains& domains, const Formula::Step& step, int64_t coefficient)
    : variable(step.numbers[0]), numbers_(std::span(step.numbers).subspan(1)), coefficient_(coefficient) {
    Meter::current().tick(4 + numbers_.size() / 8);
    is_rising_ = (*this)(0) <= (*this)(numbers_.size() - 1);
    if (std::ranges::is_sorted(numbers_) || std::ranges::is_sorted(numbers_, std::greater())) return;
    Meter::current().tick(2 * numbers_.size());
    Vector<uint32_t> values(numbers_.size());
    std::iota(values.begin(), values.end(), 0);
    std::ranges::sort(values, {}, [&](uint32_t value) { return std::pair((*this)(value), value); });
    for (uint32_t value : values) {
        const Level level{(*this)(value), domains.piece(variable, value)};
        if (levels_.empty() || levels_.back().number != level.number ||
            levels_.back().values.word != level.values.word) {
            levels_.push_back(level);
        }
        levels_.back().values.mask |= level.values.mask;
    }
}

bool Lookup::keep(Domains& domains, Range range) const {
    if (levels_.empty()) {
        const auto values = std::views::iota(uint32_t{0}, uint32_t(numbers_.size()));
        const auto leading = [&](auto test) { return std::ranges::partition_point(values, test) - values.begin(); };
        const auto is_low = [&](uint32_t value) { return (*this)(value) < range.low; };
        const auto is_high = [&](uint32_t value) { return (*this)(value) > range.high; };
        return is_rising_ ? domains.keep_range(variable, leading(is_low), leading(std::not_fn(is_high)))
                          : domains.keep_range(variable, leading(is_high), leading(std::not_fn(is_low)));
    }
    Meter::current().tick(levels_.size() / 4);
    return std::ranges::all_of(levels_, [&](const Level& level) {
        return (range.low <= level.number && level.number <= range.high) || domains.remove(variable, level.values);
    });
}

namespace {

Vector<Variable> variables_of(std::span<const Lookup> terms) {
    Vector<Variable> variables;
    for (const Lookup& term : terms) variables.push_back(term.variable);
    return variables;
}

}  // namespace

Sum::Sum(const Domains& domains, Vector<Lookup> terms, int64_t constant, Intervals allowed)
    : Propagator(variables_of(terms)),
      terms_(std::move(terms)),
      open_count_(terms_.size()),
      settled_(constant),
      allowed_(allowed) {
    Range total{constant, constant};
    for (const Lookup& term : terms_) {
        open_.push_back({&term, term.range(domains)});
        total = {total.low + open_.back().range.low, total.high + open_.back().range.high};
    }
    awaits_fixing = allowed.only_punctures(total);
}

bool Sum::propagate(Domains& domains) {
    while (true) {
        size_t count = open_count_;
        int64_t settled = settled_, widest = 0;
        Range total{0, 0};
        meter_.tick(2 + count / 2);
        for (size_t place = count; place--;) {
            const Range range = open_[place].range = open_[place].term->range(domains);
            if (range.low == range.high) {
                settled += range.low;
                std::swap(open_[place].term, open_[--count].term);
                open_[place].range = open_[count].range;
            } else {
                total = {total.low + range.low, total.high + range.high};
                widest = std::max(widest, range.high - range.low);
            }
        }
        domains.set(open_count_, count);
        domains.set(settled_, settled);
        total = {total.low + settled, total.high + settled};
        const Intervals near = allowed_.meeting(total);
        if (!near.count()) return false;
        if (near.covers(total)) return entailed();
        if (count == 1 && near.count() > 1) {
            const Lookup& last = *open_[0].term;
            meter_.tick(domains.size(last.variable));
            return domains.keep_if(last.variable, [&](uint32_t value) { return near.has(settled + last(value)); }) &&
                   entailed();
        }
        const int64_t may_rise = std::min(near.ends.back(), total.high) - total.low;
        const int64_t may_fall = total.high - std::max(near.ends.front(), total.low);
        const int64_t slack = std::min(may_rise, may_fall);
        if (widest <= slack) return true;
        for (const auto& [term, range] : std::span(open_).first(count)) {
            if (range.high - range.low <= slack) continue;
            meter_.tick(3);
            if (!term->keep(domains, {range.high - may_fall, range.low + may_rise})) return false;
        }
    }
}

}  // namespace ao::enumerate
