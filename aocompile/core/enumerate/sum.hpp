// Sums of numbers that each depend on one variable: linear constraints, counts and cardinalities.
#pragma once

#include "enumerate/propagation.hpp"
#include "problem/problem.hpp"

namespace ao::enumerate {

struct Range {
    int64_t low, high;
    bool operator==(const Range&) const = default;
};

// The numbers of a `within` step: ascending, disjoint, closed intervals.
struct Intervals {
    // Those that share a number with the range.
    Intervals meeting(Range range) const {
        size_t first = 0, last = ends.size() / 2;
        while (first < last) {
            const size_t middle = (first + last) / 2;
            ends[2 * middle + 1] < range.low ? first = middle + 1 : last = middle;
        }
        while (2 * last < ends.size() && ends[2 * last] <= range.high) ++last;
        return {ends.subspan(2 * first, 2 * (last - first))};
    }
    bool has(int64_t number) const { return meeting({number, number}).count(); }
    bool covers(Range range) const { return count() == 1 && ends[0] <= range.low && range.high <= ends[1]; }
    size_t count() const { return ends.size() / 2; }
    // Whether they leave out of the range only a few single numbers, as "not equal" does. Bounds then say little.
    bool only_punctures(Range range) const;

    std::span<const int64_t> ends;
};

// A `lookup` step, times a coefficient. The step must outlive it.
class Lookup {
  public:
    Lookup(const Domains& domains, const Formula::Step& step, int64_t coefficient = 1);

    int64_t operator()(uint32_t value) const { return coefficient_ * numbers_[value]; }
    Range range(const Domains& domains) const {
        if (levels_.empty()) {
            const int64_t first = (*this)(domains.first(variable)), last = (*this)(domains.last(variable));
            return {std::min(first, last), std::max(first, last)};
        }
        const Level *low = &levels_.front(), *high = &levels_.back();
        while (!(domains.word(low->values.word) & low->values.mask)) ++low;
        while (!(domains.word(high->values.word) & high->values.mask)) --high;
        return {low->number, high->number};
    }
    bool keep(Domains& domains, Range range) const;

    Variable variable;

  private:
    struct Level {
        int64_t number;
        Piece values;
    };

    std::span<const int64_t> numbers_;
    int64_t coefficient_;
    bool is_rising_;
    Vector<Level> levels_;  // ascending; none if the numbers only rise or only fall
};

// The sum lies in one of the intervals.
class Sum : public Propagator {
  public:
    Sum(const Domains& domains, Vector<Lookup> terms, int64_t constant, Intervals allowed);
    bool propagate(Domains& domains) override;

  private:
    struct Open {
        const Lookup* term;
        Range range;
    };

    Vector<Lookup> terms_;
    Vector<Open> open_;  // the first `open_count_` may still vary
    uint64_t open_count_;
    int64_t settled_;  // the sum of the others
    Intervals allowed_;
};

}  // namespace ao::enumerate
