#include "enumerate/matching.hpp"

namespace ao::enumerate {
namespace {

// With fewer variables that have no value outside the groups, a matching seldom removes more than the clauses do.
constexpr size_t kFewestConfined = 5;

class MatchingFinder {
  public:
    MatchingFinder(const Problem& problem, Propagation& propagation)
        : clauses_(problem.clauses),
          atoms_(problem.atoms),
          propagation_(propagation),
          is_grouped_(2 * size_t{atoms_.count()}),
          leaders_(atoms_.variable_count()) {}

    void run() {
        for (size_t next = 0; next < clauses_.size();) {
            const Vector<Literal> group = group_at(next);
            if (group.empty()) continue;
            if (std::ranges::any_of(group, [&](Literal literal) { return is_grouped_[literal]; })) split_family();
            auto& added = family_.emplace_back();
            for (Literal literal : group) {
                is_grouped_[literal] = true;
                added.push_back({owner(literal), atoms_.value_fixed_by(negate(literal))});
            }
        }
        split_family();
    }

  private:
    Variable owner(Literal literal) const { return atoms_.owner(atom_of(literal)); }
    bool is_pair(size_t clause) const {
        if (clause >= clauses_.size() || clauses_[clause].size() != 2) return false;
        const Literal one = clauses_[clause][0], other = clauses_[clause][1];
        return owner(one) != owner(other) && atoms_.value_fixed_by(negate(one)) != kNone &&
               atoms_.value_fixed_by(negate(other)) != kNone;
    }
    bool has(size_t clause, Literal literal) const {
        return is_pair(clause) && std::ranges::count(clauses_[clause], literal);
    }

    // The literals a, b, c, ... if the next clauses are ab, ac, ..., bc, ..., and otherwise none. Moves `next` on.
    Vector<Literal> group_at(size_t& next) {
        meter_.tick(2);
        if (!is_pair(next++)) return {};
        Vector<Literal> group(clauses_[next - 1].begin(), clauses_[next - 1].end());
        if (has(next, group[1])) std::swap(group[0], group[1]);
        for (; has(next, group[0]); ++next) group.push_back(clauses_[next][clauses_[next][0] == group[0]]);
        for (size_t first = 1; first < group.size(); ++first) {
            meter_.tick(group.size() - first);
            for (size_t second = first + 1; second < group.size(); ++second, ++next) {
                if (group[first] == group[second] || !has(next, group[first]) || !has(next, group[second])) return {};
            }
        }
        return group;
    }

    Variable leader(Variable variable) {
        while (leaders_[variable] != variable) variable = leaders_[variable] = leaders_[leaders_[variable]];
        return variable;
    }

    // Constraints in a row that share no variable, such as the rows of a matrix, come as one family.
    void split_family() {
        for (const auto& group : family_) {
            for (const auto& [variable, value] : group) leaders_[variable] = variable;
        }
        for (const auto& group : family_) {
            for (const Assignment& own : group) leaders_[leader(own.variable)] = leader(group[0].variable);
        }
        Map<Variable, Family> parts;
        for (auto& group : family_) {
            meter_.tick(20 + 2 * group.size());
            parts[leader(group[0].variable)].push_back(std::move(group));
        }
        family_.clear();
        for (const auto& [_, part] : parts) post(part);
    }

    void post(const Family& family) {
        const Domains& domains = propagation_.domains;
        Map<Variable, uint32_t> grouped;  // how many of its values are
        for (const auto& group : family) {
            for (const auto& [variable, value] : group) {
                is_grouped_[negate(atoms_.literal(variable, value))] = false;
                grouped[variable] += domains.has(variable, value);
            }
        }
        Vector<Variable> scope;
        size_t confined = 0;
        for (const auto& [variable, values] : grouped) {
            scope.push_back(variable);
            confined += values == domains.size(variable);
        }
        if (confined >= kFewestConfined && scope.size() <= Matching::kMostVariables) {
            propagation_.add<Matching>(std::move(scope), propagation_.sizes, family);
        }
    }

    const Lists<Literal>& clauses_;
    const Atoms& atoms_;
    Propagation& propagation_;
    Family family_;
    Vector<uint8_t> is_grouped_;  // by literal
    Vector<Variable> leaders_;
    Meter& meter_ = Meter::current();
};

}  // namespace

void post_matchings(const Problem& problem, Propagation& propagation) { MatchingFinder(problem, propagation).run(); }

}  // namespace ao::enumerate
