#include "enumerate/search.hpp"

#include "enumerate/matching.hpp"
#include "enumerate/posting.hpp"

namespace ao::enumerate {
namespace {

// Branches on the variable whose choices fail most often for the values that it has left, after Li, Yin and Li,
// "Failure Based Variable Ordering Heuristics for Solving CSPs" (2021). Ties go by the order of declaration. Unlike
// weights on constraints, rates keep to that order until there is cause to leave it, which suits a broken symmetry.
class Order {
  public:
    explicit Order(Domains& domains)
        : domains_(domains), records_(domains.count()), open_(domains.count()), open_count_(domains.count()) {
        std::iota(open_.begin(), open_.end(), 0);
    }

    // kNone if all are fixed.
    Variable next() {
        size_t count = open_count_;
        meter_.tick(4 + count / 4);
        Variable best = kNone;
        double highest = 0;
        for (size_t place = count; place--;) {
            const Variable variable = open_[place];
            if (domains_.is_fixed(variable)) {
                std::swap(open_[place], open_[--count]);
                continue;
            }
            const double score = records_[variable].failed / (records_[variable].tried * domains_.size(variable));
            if (score > highest || (score == highest && variable < best)) highest = score, best = variable;
        }
        domains_.set(open_count_, count);
        return best;
    }
    void note(Variable chosen, bool has_failed) {
        records_[chosen].tried += 1;
        records_[chosen].failed += has_failed;
    }

  private:
    struct Record {
        double tried = 1, failed = 0.5;
    };

    Domains& domains_;
    Vector<Record> records_;
    Vector<Variable> open_;  // all after the first `open_count_` are fixed
    uint64_t open_count_;
    Meter& meter_ = Meter::current();
};

// Guesses the steps left as if all values of a variable took equally long. It goes by the pace of the later leaves,
// since one quick refutation at the start can seem to settle half of the work.
class Forecast {
  public:
    explicit Forecast(Outlook& outlook) : outlook_(outlook) {}

    void note_leaf(bool is_solution, double share) {
        ++(is_solution ? outlook_.solutions : outlook_.dead_ends);
        const Point now{double(meter_.steps()), done_ += share};
        if (std::has_single_bit(outlook_.solutions + outlook_.dead_ends)) earlier_ = std::exchange(recent_, now);
        if (earlier_.steps && now.done > earlier_.done) {
            outlook_.steps_left = (1 - now.done) * (now.steps - earlier_.steps) / (now.done - earlier_.done);
        } else {
            outlook_.steps_left = INFINITY;
        }
    }

  private:
    struct Point {
        double steps, done;
    };

    Outlook& outlook_;
    double done_ = 0;
    Point earlier_{}, recent_{};
    Meter& meter_ = Meter::current();
};

class Search {
  public:
    Search(Propagation& propagation, Outlook& outlook)
        : propagation_(propagation), domains_(propagation.domains), order_(domains_), forecast_(outlook) {}

    Vector<Limb> run() {
        // Those that are free from the start would otherwise be found so at every solution.
        for (Variable variable = 0; variable < propagation_.sizes.size(); ++variable) {
            meter_.tick(2);
            if (!domains_.is_fixed(variable) && propagation_.is_free(variable) && !set_aside(variable)) return {};
        }
        for (bool is_possible = true;;) {
            if (const Variable variable = is_possible ? order_.next() : kNone; variable != kNone) {
                is_possible = propagation_.is_free(variable) ? set_aside(variable) : choose(variable);
                continue;
            }
            forecast_.note_leaf(is_possible, share_);
            if (is_possible) add(found_, Limbs(&kOne, 1), 1);
            while (!free_.empty() && free_.back().depth == path_.size()) multiply();
            if (path_.empty()) return found_;
            is_possible = refute();
        }
    }

  private:
    static constexpr Limb kOne = 1;

    struct Choice {
        Assignment made;
        Domains::Mark before;
        double other_share;  // of the whole search, for the variable's other values
    };
    // One value stands for all those of a free variable, and what is found below it is multiplied afterwards.
    struct Free {
        uint32_t values;
        size_t depth;
        Vector<Limb> found_before;
    };

    bool take_first(Variable variable) {
        const uint32_t value = domains_.first(variable);
        domains_.keep_range(variable, value, value + 1);
        return propagation_.propagate();
    }

    bool choose(Variable variable) {
        const double whole = std::exchange(share_, share_ / domains_.size(variable));
        path_.push_back({{variable, domains_.first(variable)}, domains_.mark(), whole - share_});
        const bool is_possible = take_first(variable);
        order_.note(variable, !is_possible);
        return is_possible;
    }

    bool refute() {
        const Choice last = path_.back();
        path_.pop_back();
        domains_.undo(last.before);
        share_ = last.other_share;
        domains_.remove(last.made.variable, last.made.value);
        return propagation_.propagate();
    }

    bool set_aside(Variable variable) {
        free_.push_back({domains_.size(variable), path_.size(), std::exchange(found_, {})});
        return take_first(variable);
    }

    void multiply() {
        add(free_.back().found_before, found_, free_.back().values);
        found_ = std::move(free_.back().found_before);
        free_.pop_back();
    }

    void add(Vector<Limb>& sum, Limbs term, Limb factor) {
        meter_.tick(2 + term.size() / 4);
        sum.resize(std::max(sum.size(), term.size()) + 1);
        add_to(sum, term, factor);
        sum.resize(trimmed(sum).size());
    }

    Propagation& propagation_;
    Domains& domains_;
    Order order_;
    Forecast forecast_;
    Vector<Choice> path_;
    Vector<Free> free_;
    Vector<Limb> found_;  // since the last variable was set aside
    double share_ = 1;    // of the whole search, that lies below here
    Meter& meter_ = Meter::current();
};

}  // namespace

Vector<Limb> count(const Problem& problem, double listing, Outlook& outlook) {
    Shapes shapes(problem.atoms.sizes(), listing);
    Propagation propagation(problem.atoms.sizes());
    if (!post_clauses(problem, shapes, propagation) || !post_functions(problem, shapes, propagation)) return {};
    post_matchings(problem, propagation);
    return propagation.start() ? Search(propagation, outlook).run() : Vector<Limb>();
}

}  // namespace ao::enumerate
