#include "enumerate/posting.hpp"

namespace ao::enumerate {
namespace {

// From this many clauses on the same two variables, one matrix removes more than they do, and sooner.
constexpr size_t kClausesForMatrix = 3;

class ClausePoster {
  public:
    ClausePoster(const Problem& problem, Shapes& shapes, Propagation& propagation)
        : problem_(problem), atoms_(problem.atoms), shapes_(shapes), propagation_(propagation) {}

    // Clauses on one variable come first, since they make many of the others needless.
    bool post() {
        for (bool singles : {true, false}) {
            for (uint32_t number = 0; number < problem_.clauses.size(); ++number) {
                meter_.tick();
                const Clause clause = problem_.clauses[number];
                if (singles != (clause.empty() || owner(clause.front()) == owner(clause.back()))) continue;
                if (!(singles ? post_plain(clause) : sort_out(clause, number))) return false;
            }
        }
        return std::ranges::all_of(by_pair_, [&](const auto& own) { return post_pair(own.first, own.second); });
    }

  private:
    using Clause = std::span<const Literal>;
    using Pair = std::pair<Variable, Variable>;

    Variable owner(Literal literal) const { return atoms_.owner(atom_of(literal)); }

    // The one assignment that makes the literal false, if only one does.
    std::optional<Assignment> against(Literal literal) const {
        const Variable variable = owner(literal);
        const uint32_t value = atoms_.value_fixed_by(negate(literal));
        return value == kNone ? std::nullopt : std::optional(Assignment{variable, value});
    }

    // Splits off the literals of the first variable.
    Clause take_member(Clause& clause) const {
        size_t size = 1;
        while (size < clause.size() && owner(clause[size]) == owner(clause[0])) ++size;
        return std::exchange(clause, clause.subspan(size)).first(size);
    }

    const Vector<uint32_t>& values_of(Clause member) {
        values_.clear();
        for (Literal literal : member) {
            if (const auto sole = against(literal)) {
                for (uint32_t value = 0; value < atoms_.sizes()[sole->variable]; ++value) {
                    if (value != sole->value) values_.push_back(value);
                }
            } else {
                values_.push_back(atoms_.value_fixed_by(literal));
            }
        }
        meter_.tick(values_.size() / 2);
        std::ranges::sort(values_);
        return values_;
    }

    bool post_plain(Clause clause) {
        while (!clause.empty()) {
            const Clause member = take_member(clause);
            if (const auto sole = against(member[0]); sole && member.size() == 1) {
                propagation_.clauses.add_all_but(propagation_.domains, sole->variable, sole->value);
            } else {
                propagation_.clauses.add_member(propagation_.domains, owner(member[0]), values_of(member));
            }
        }
        return propagation_.clauses.close(propagation_.domains);
    }

    bool sort_out(Clause clause, uint32_t number) {
        if (const auto one = against(clause[0]), other = against(clause[1]); clause.size() == 2 && one && other) {
            const Domains& domains = propagation_.domains;
            if (domains.has(one->variable, one->value) && domains.has(other->variable, other->value)) {
                propagation_.clauses.exclude(*one, *other);
            }
            return true;
        }
        Clause rest = clause;
        take_member(rest);
        if (owner(rest.front()) != owner(rest.back())) return post_plain(clause);
        meter_.tick(10);
        by_pair_[{owner(clause.front()), owner(clause.back())}].push_back(number);
        return true;
    }

    bool post_pair(Pair pair, std::span<const uint32_t> numbers) {
        const Vector<Variable> scope{pair.first, pair.second};
        if (numbers.size() < kClausesForMatrix || shapes_.rows_over(scope) > Shapes::kLargestGrid) {
            return std::ranges::all_of(numbers, [&](uint32_t number) { return post_plain(problem_.clauses[number]); });
        }
        const size_t height = atoms_.sizes()[pair.first], width = atoms_.sizes()[pair.second];
        Grid grid(height * width, true), rows, columns;
        for (uint32_t number : numbers) {
            Clause clause = problem_.clauses[number];
            rows.assign(height, false);
            columns.assign(width, false);
            for (uint32_t value : values_of(take_member(clause))) rows[value] = true;
            for (uint32_t value : values_of(clause)) columns[value] = true;
            for (size_t row = 0; row < height; ++row) {
                if (rows[row]) continue;
                meter_.tick(1 + width / 16);
                for (size_t column = 0; column < width; ++column) grid[row * width + column] &= columns[column];
            }
        }
        return post_shape(scope, shapes_.of_grid(scope, grid), propagation_);
    }

    const Problem& problem_;
    const Atoms& atoms_;
    Shapes& shapes_;
    Propagation& propagation_;
    Map<Pair, Vector<uint32_t>> by_pair_;
    Vector<uint32_t> values_;
    Meter& meter_ = Meter::current();
};

}  // namespace

bool post_clauses(const Problem& problem, Shapes& shapes, Propagation& propagation) {
    return ClausePoster(problem, shapes, propagation).post();
}

}  // namespace ao::enumerate
