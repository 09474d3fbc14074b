// Each table gets the smallest of four forms that fits it:
// - costs of single values, with the forbidden entries as conflicts or clauses;
// - the same with one more column, for a single entry that has a cost;
// - a column for whether two Boolean variables differ;
// - a column for each entry, and equations that tie these to the values.
#include "optimize/relaxation.hpp"

namespace ao::optimize {
namespace {

// A pivot takes time in proportion to the rows, and about as many pivots as rows are needed. Large domains make
// many columns, and there soft arc consistency gets as far for less.
constexpr size_t kMostEquations = 20'000, kMostColumns = 40'000, kMostConflicts = 2'000'000, kMostClauses = 200'000;
constexpr size_t kMostPasses = 8;  // over a table, to split it

using Box = Vector<Vector<Indicator>>;  // by place in a scope: some of its values

class Relaxer {
  public:
    explicit Relaxer(const Network& network) : network_(network), sizes_(network.sizes) {}

    std::optional<Relaxation> run() {
        add_variables();
        for (const Table& table : network_.tables) {
            if (is_too_large() || table.costs.size() > kMostConflicts) return {};
            add_table(table);
        }
        for (const Chain& chain : network_.chains) {
            if (!add_chain(chain)) return {};
        }
        if (is_too_large()) return {};
        list_conflicts();
        // A few clauses hardly slow the pivots, and without them the first solution would be far off.
        auto& rows = clauses_.size() <= result_.first_rows.size() ? result_.first_rows : result_.later_rows;
        std::ranges::move(clauses_, std::back_inserter(rows));
        return std::move(result_);
    }

  private:
    bool is_too_large() const {
        return is_full_ || result_.first_rows.size() > kMostEquations || result_.costs.size() > kMostColumns ||
               conflicts_.size() > kMostConflicts || clauses_.size() > kMostClauses;
    }
    uint32_t add_column(Total cost) { return result_.costs.push_back(cost), result_.costs.size() - 1; }
    void add_equation(std::span<const Indicator> indicators) {
        result_.first_rows.emplace_back(at_most(indicators, 1)).is_equation = true;
    }
    void charge(Indicator indicator, Total cost) {
        result_.costs[indicator / 2] += indicator % 2 ? -cost : cost;
        if (indicator % 2) result_.constant += cost;
    }
    static Total exact(Total cost) { return cost * (1 << kPlaces); }

    void add_variables() {
        result_.constant = exact(network_.constant);
        for (uint32_t size : sizes_) {
            result_.first.push_back(result_.costs.size());
            Vector<Indicator> own;
            for (uint32_t left = size > 2 ? size : size - 1; left--;) own.push_back(2 * add_column(0));
            if (size > 2) add_equation(own);
        }
        result_.first.push_back(result_.costs.size());
    }

    // Calls `visit(entry, cost)` with the entry's indicators in `entry_`.
    template <class Visit>
    void each(const Table& table, Visit visit) {
        digits_.assign(table.scope.size(), 0);
        entry_.clear();
        for (Variable variable : table.scope) entry_.push_back(result_.indicator(variable, 0));
        for (size_t entry = 0; entry < table.costs.size(); ++entry) {
            visit(entry, table.costs[entry]);
            for (size_t place = digits_.size(); place--;) {
                if (++digits_[place] == sizes_[table.scope[place]]) digits_[place] = 0;
                entry_[place] = result_.indicator(table.scope[place], digits_[place]);
                if (digits_[place]) break;
            }
        }
        Meter::current().tick(4 + table.costs.size());
    }

    void add_table(const Table& table) {
        const size_t arity = table.scope.size(), forbidden = std::ranges::count(table.costs, kInfinite);
        const size_t free = std::ranges::count(table.costs, 0);
        if (arity == 2) {
            each(table, [&](size_t, Cost cost) {
                if (cost == kInfinite) conflicts_.emplace_back(entry_[0], entry_[1]);
            });
        }
        if (arity == 2 && table.costs.size() == 4 && !forbidden) return add_difference(table);
        // Clauses say little about a table that allows few entries.
        if (arity <= 2 || 2 * forbidden < table.costs.size()) {
            if (split(table)) return arity == 2 ? void() : add_clauses(table, kInfinite);
            if (!forbidden && free + 1 == table.costs.size()) return add_clauses(table, std::ranges::max(table.costs));
        }
        is_full_ = result_.costs.size() + table.costs.size() - forbidden > kMostColumns;
        if (!is_full_) add_entries(table);
    }

    // Charges the values, if the finite costs are sums of one cost for each. Files often hide constraints in this way.
    bool split(const Table& table) {
        Map<Indicator, Total> parts;
        bool fits = true, is_open = true, may_guess = true;
        for (size_t pass = 0; fits && is_open; ++pass) {
            if (pass == kMostPasses) return false;
            const size_t known = parts.size();
            is_open = false;
            each(table, [&](size_t, Cost cost) {
                if (cost == kInfinite || !fits) return;
                Total rest = cost;
                size_t unknown = 0;
                for (Indicator own : entry_) {
                    const auto part = parts.find(own);
                    part == parts.end() ? void(++unknown) : void(rest -= part->second);
                }
                if (unknown > 1 && !std::exchange(may_guess, false)) return void(is_open = true);
                fits = unknown ? -kInfinite < rest && rest < kInfinite : rest == 0;
                for (Indicator own : entry_) {
                    if (parts.try_emplace(own, rest).second) rest = 0;
                }
            });
            may_guess = parts.size() == known;
        }
        if (!fits) return false;
        for (const auto& [indicator, cost] : parts) charge(indicator, exact(cost));
        return true;
    }

    void add_difference(const Table& table) {
        const Total none = exact(table.costs[0]), second = exact(table.costs[1]), first = exact(table.costs[2]);
        const Total apart = (first + second - none - exact(table.costs[3])) / 2;
        const uint32_t one = result_.first[table.scope[0]], other = result_.first[table.scope[1]];
        result_.constant += none;
        result_.costs[one] += first - none - apart;
        result_.costs[other] += second - none - apart;
        const uint32_t column = add_column(apart);
        result_.differences.push_back({column, one, other});
        for (uint32_t a : {0, 1}) {
            for (uint32_t b : {0, 1}) {
                result_.later_rows.push_back(at_most({{2 * one + a, 2 * other + b, 2 * column + (a ^ b)}}, 2));
            }
        }
    }

    // Covers the entries of one cost by boxes, each grown one variable at a time.
    void add_clauses(const Table& table, Cost wanted) {
        Vector<bool> is_covered(table.costs.size());
        each(table, [&](size_t start, Cost cost) {
            if (cost != wanted || is_covered[start]) return;
            Box box(table.scope.size());
            Vector<size_t> inside{start};
            for (size_t place = box.size(), stride = 1; place--; stride *= sizes_[table.scope[place]]) {
                const Vector<size_t> slice = std::exchange(inside, {});
                for (uint32_t value = 0; value < sizes_[table.scope[place]]; ++value) {
                    const size_t moved = (size_t{value} - digits_[place]) * stride;
                    Meter::current().tick(1 + slice.size() / 4);
                    if (std::ranges::any_of(slice, [&](size_t at) { return table.costs[at + moved] != cost; }))
                        continue;
                    box[place].push_back(result_.indicator(table.scope[place], value));
                    for (size_t at : slice) inside.push_back(at + moved);
                }
                if (box[place].size() == sizes_[table.scope[place]]) box[place].clear();
            }
            for (size_t at : inside) is_covered[at] = true;
            add_box(box, cost);
        });
    }

    // An empty side of the box stands for all values.
    void add_box(const Box& box, Cost cost) {
        Vector<Indicator> all;
        int64_t sides = 0;
        for (const auto& side : box) all.insert(all.end(), side.begin(), side.end()), sides += !side.empty();
        if (cost != kInfinite) all.push_back(2 * add_column(exact(cost)) + 1), ++sides;
        clauses_.push_back(at_most(all, sides - 1));
    }

    // The cheapest entry has no column, and stands for what the others leave. So the rows hold from the start wherever
    // the variables have its values.
    void add_entries(const Table& table) {
        const Cost* cheapest = std::ranges::min_element(table.costs);
        Map<Indicator, Vector<Indicator>> sums;
        Vector<Indicator> all, implied;
        each(table, [&](size_t entry, Cost cost) {
            for (Indicator own : entry_) sums[own];
            if (&table.costs[entry] == cheapest) return void(implied = entry_);
            if (cost == kInfinite) return;
            all.push_back(2 * add_column(exact(cost - *cheapest)));
            for (Indicator own : entry_) sums[own].push_back(all.back());
        });
        result_.constant += exact(*cheapest);
        for (Indicator own : implied) sums.erase(own);
        for (auto& [indicator, sum] : sums) sum.push_back(indicator ^ 1), add_equation(sum);
        result_.later_rows.push_back(at_most(all, 1));
    }

    // A clause, hard or soft, is a single path from which every other arc leaves for free.
    bool add_chain(const Chain& chain) {
        if (chain.condition) return false;
        const Store& store = network_.nodes->store;
        Box box;
        Cost cost = 0;
        for (Ref node = chain.root; node != kEmpty && cost != kInfinite;) {
            const Variable variable = store.first(node);
            std::optional<Edge> onward;
            Vector<Indicator>& side = box.emplace_back();
            for (uint32_t value = 0; value < sizes_[variable]; ++value) {
                const Edge edge = store.follow(node, value);
                if (edge.set == kEmpty && edge.cost == 0) continue;
                if (onward && (onward->set != edge.set || onward->cost != edge.cost)) return false;
                onward = edge;
                side.push_back(result_.indicator(variable, value));
            }
            Meter::current().tick(4 + sizes_[variable]);
            if (!onward || cost) return false;
            if (side.size() == sizes_[variable]) side.clear();
            cost = onward->dead() ? kInfinite : onward->cost;
            node = onward->set;
        }
        return add_box(box, cost), true;
    }

    void list_conflicts() {
        for (Variable variable = 0; variable < sizes_.size() && !conflicts_.empty(); ++variable) {
            const size_t size = sizes_[variable];
            if (size <= 2 || conflicts_.size() + size * size > 2 * kMostConflicts) continue;
            for (uint32_t a = 0; a < size; ++a) {
                for (uint32_t b = 0; b < a; ++b)
                    conflicts_.emplace_back(result_.indicator(variable, a), result_.indicator(variable, b));
            }
        }
        result_.conflicts = Lists<Indicator>::gather(2 * result_.value_columns(), [&](auto put) {
            for (auto [one, other] : conflicts_) put(one, other), put(other, one);
        });
        Meter::current().tick(conflicts_.size());
    }

    const Network& network_;
    const Vector<uint32_t>& sizes_;
    Relaxation result_;
    bool is_full_ = false;
    Vector<Inequality> clauses_;
    Vector<std::pair<Indicator, Indicator>> conflicts_;
    Vector<uint32_t> digits_;
    Vector<Indicator> entry_;
};

}  // namespace

Inequality at_most(std::span<const Indicator> indicators, int64_t most) {
    Inequality row{{}, most};
    for (Indicator indicator : indicators) row.terms.push_back({indicator / 2, indicator % 2 ? -1.0 : 1.0});
    for (Indicator indicator : indicators) row.most -= indicator % 2;
    std::ranges::sort(row.terms, {}, &Entry::index);
    for (size_t place = 1; place < row.terms.size(); ++place) {
        Entry &before = row.terms[place - 1], &term = row.terms[place];
        if (before.index == term.index) term.value += std::exchange(before.value, 0);
    }
    std::erase_if(row.terms, [](Entry term) { return term.value == 0; });
    return row;
}

std::optional<Relaxation> relax(const Network& network) { return Relaxer(network).run(); }

}  // namespace ao::optimize
