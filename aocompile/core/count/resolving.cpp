// Removing variables by resolution: "Effective preprocessing in SAT through variable and clause elimination".
//
// Resolving a variable away keeps the solutions of the others. So it keeps the count if the variable is not shown, or
// if a gate on variables that are not hidden defines it. Those variables are then shown in its place.
#include <array>
#include <bit>

#include "count/count.hpp"
#include "count/gates.hpp"

namespace ao::count {
namespace {

// Past these a variable seldom goes, and trying is quadratic.
constexpr size_t kMostPairs = 4000, kLongestResolvent = 24, kMostCandidates = 1000, kMostNeighbours = 200;

class Resolver {
  public:
    Resolver(const Projection& projection, Resolving options)
        : result_{projection.problem.without_clauses(), projection.roles, projection.doublings},
          atoms_(result_.problem.atoms),
          options_(options),
          occurrences_(2 * atoms_.count()),
          is_touched_(atoms_.count()),
          is_gone_(atoms_.count()),
          bits_(atoms_.count()),
          gates_(atoms_.count()) {
        const Lists<Literal>& clauses = projection.problem.clauses;
        for (size_t index = 0; index < clauses.size(); ++index) add(clauses[index]);
    }

    void run() {
        end_ = meter_.steps() + options_.effort;
        while (!touched_.empty() && meter_.steps() < end_) {
            Vector<std::pair<uint64_t, Atom>> due;
            for (Atom atom : touched_) {
                for (Literal literal : {positive(atom), negate(positive(atom))}) {
                    for (uint32_t index : holding(literal)) enqueue(index);
                }
            }
            subsume();
            for (Atom atom : std::exchange(touched_, {})) due.emplace_back(pairs(atom), atom);
            std::ranges::sort(due);
            for (const auto& [_, atom] : due) {
                if (meter_.steps() >= end_) break;
                is_touched_[atom] = false;
                if (is_gone_[atom] || role(atom) == Role::kept || pairs(atom) > kMostPairs) continue;
                if (!eliminate(atom) && options_.unblocks && role(atom) == Role::hidden) unblock(atom);
                subsume();
            }
        }
    }

    // A lemma on a hidden variable may have rested on a blocked clause.
    Projection finish(const Lists<Literal>& lemmas) {
        for (Clause& clause : clauses_) {
            if (!clause.is_removed) result_.problem.add_clause(clause.literals);
        }
        for (Atom atom = 0; atom < atoms_.count(); ++atom) {
            if (Vector<Literal> unit{positive(atom)}; is_gone_[atom]) result_.problem.add_clause(unit);
        }
        const auto spoils = [&](Literal l) { return is_gone_[atom_of(l)] || (options_.unblocks && is_hidden(l)); };
        for (size_t index = 0; index < lemmas.size(); ++index) {
            if (std::ranges::none_of(lemmas[index], spoils)) result_.problem.lemmas.add(lemmas[index]);
        }
        return std::move(result_);
    }

  private:
    struct Clause {
        Vector<Literal> literals;  // ascending
        uint64_t signature = 0;    // of its atoms
        bool is_removed = false, is_queued = false, is_in_gate = false;
    };

    Role& role(Atom atom) { return result_.roles[atoms_.owner(atom)]; }
    bool is_hidden(Literal literal) { return role(atom_of(literal)) == Role::hidden; }
    uint64_t pairs(Atom atom) { return holding(positive(atom)).size() * holding(negate(positive(atom))).size(); }

    Vector<uint32_t>& holding(Literal literal) {
        meter_.tick(1 + occurrences_[literal].size() / 4);
        std::erase_if(occurrences_[literal], [&](uint32_t index) { return clauses_[index].is_removed; });
        return occurrences_[literal];
    }

    void touch(Clause& clause) {
        clause.signature = 0;
        for (Literal literal : clause.literals) {
            clause.signature |= uint64_t{1} << atom_of(literal) % 64;
            if (!std::exchange(is_touched_[atom_of(literal)], true)) touched_.push_back(atom_of(literal));
        }
    }
    void enqueue(uint32_t index) {
        if (!std::exchange(clauses_[index].is_queued, true)) queue_.push_back(index);
    }
    void add(std::span<const Literal> literals) {
        meter_.tick(6 + literals.size());
        for (Literal literal : literals) occurrences_[literal].push_back(clauses_.size());
        touch(clauses_.emplace_back(Clause{{literals.begin(), literals.end()}}));
        enqueue(clauses_.size() - 1);
    }
    void remove(uint32_t index) {
        touch(clauses_[index]);
        clauses_[index] = {{}, 0, true};
    }

    // Each queued clause removes the clauses that hold it, and shortens those that hold it but for one sign.
    void subsume() {
        const auto count = [&](Literal l) { return occurrences_[l].size() + occurrences_[negate(l)].size(); };
        for (; !queue_.empty() && meter_.steps() < end_; queue_.pop_front()) {
            const uint32_t index = queue_.front();
            Clause& clause = clauses_[index];
            clause.is_queued = false;
            if (clause.literals.empty()) continue;
            const Literal rarest = std::ranges::min(clause.literals, {}, count);
            if (clause.literals.size() > 1 && count(rarest) > kMostCandidates) continue;
            meter_.tick(2 + count(rarest) / 3);
            for (Literal literal : {rarest, negate(rarest)}) {
                for (size_t place = occurrences_[literal].size(); place--;) {
                    const uint32_t other = occurrences_[literal][place];
                    if (other != index && !(clause.signature & ~clauses_[other].signature)) compare(clause, other);
                }
            }
        }
    }

    void compare(const Clause& clause, uint32_t other) {
        Vector<Literal>& longer = clauses_[other].literals;
        meter_.tick(1 + longer.size() / 4);
        auto next = longer.begin(), opposed = longer.end();
        for (Literal literal : clause.literals) {
            while (next != longer.end() && atom_of(*next) < atom_of(literal)) ++next;
            if (next == longer.end() || atom_of(*next) != atom_of(literal)) return;
            if (*next != literal && std::exchange(opposed, next) != longer.end()) return;
        }
        if (opposed == longer.end()) return remove(other);
        touch(clauses_[other]);
        meter_.tick(occurrences_[*opposed].size() / 16);
        std::erase(occurrences_[*opposed], other);
        longer.erase(opposed);
        touch(clauses_[other]);
        enqueue(other);
    }

    // False if the resolvent is always true.
    bool resolve(uint32_t one, uint32_t other, Atom pivot) {
        resolvent_.clear();
        std::ranges::set_union(clauses_[one].literals, clauses_[other].literals, std::back_inserter(resolvent_));
        meter_.tick(2 + resolvent_.size() / 4);
        std::erase_if(resolvent_, [&](Literal literal) { return atom_of(literal) == pivot; });
        return std::ranges::adjacent_find(resolvent_, {}, atom_of) == resolvent_.end();
    }

    Vector<uint32_t> gate_of(Atom atom, Vector<uint32_t>& own) {
        std::ranges::sort(own, {}, [&](uint32_t index) { return std::pair(clauses_[index].literals.size(), index); });
        gates_.begin(atom);
        for (uint32_t index : own) {
            const auto& literals = clauses_[index].literals;
            if (role(atom) != Role::shown || std::ranges::none_of(literals, [&](Literal l) { return is_hidden(l); }))
                gates_.offer(index, literals);
        }
        return gates_.gate();
    }

    bool eliminate(Atom atom) {
        const Vector<uint32_t>&with = occurrences_[positive(atom)], &without = occurrences_[negate(positive(atom))];
        Vector<uint32_t> own = with;
        own.insert(own.end(), without.begin(), without.end());
        const Vector<uint32_t> gate = gate_of(atom, own);
        if (gate.empty() && role(atom) == Role::shown) return false;

        // Two clauses outside the gate have a resolvent that follows from the others.
        Lists<Literal> resolvents;
        for (uint32_t index : own) clauses_[index].is_in_gate = gate.empty();
        for (uint32_t index : gate) clauses_[index].is_in_gate = true;
        for (uint32_t one : with) {
            for (uint32_t other : without) {
                if (!(clauses_[one].is_in_gate || clauses_[other].is_in_gate) || !resolve(one, other, atom)) continue;
                const size_t longest = std::max(clauses_[one].literals.size(), clauses_[other].literals.size());
                if (resolvent_.size() > std::max(longest, kLongestResolvent)) return false;
                if (resolvents.size() == own.size() + (role(atom) == Role::hidden ? options_.growth : 0)) return false;
                resolvents.add(resolvent_);
            }
        }
        if (!options_.widens && role(atom) != Role::hidden && !is_contraction(resolvents)) return false;
        if (role(atom) == Role::shown) show_inputs(gate);
        for (uint32_t index : own) remove(index);
        for (size_t index = 0; index < resolvents.size(); ++index) add(resolvents[index]);
        is_gone_[atom] = true;
        return true;
    }

    // Whether all the edges that the clauses would add to the graph meet in one atom. Then the new graph is a minor of
    // the old one, and no wider.
    bool is_contraction(const Lists<Literal>& clauses) {
        Vector<Atom> atoms;
        std::array<uint64_t, 64> missing{};
        const auto mask_of = [&](std::span<const Literal> literals) {
            uint64_t mask = 0;
            for (Literal literal : literals) mask |= bits_[atom_of(literal)];
            return mask;
        };
        bool fits = true;
        for (size_t index = 0; index < clauses.size() && fits; ++index) {
            for (Literal literal : clauses[index]) {
                if (bits_[atom_of(literal)] || !(fits = atoms.size() < missing.size())) continue;
                bits_[atom_of(literal)] = uint64_t{1} << atoms.size();
                atoms.push_back(atom_of(literal));
            }
            const uint64_t mask = mask_of(clauses[index]);
            for (uint64_t rest = mask; rest; rest &= rest - 1) missing[std::countr_zero(rest)] |= mask ^ (rest & -rest);
        }
        for (size_t place = 0; place < atoms.size() && fits; ++place) {
            for (Literal literal : {positive(atoms[place]), negate(positive(atoms[place]))}) {
                if (!missing[place] || occurrences_[literal].size() > kMostNeighbours) continue;
                meter_.tick(occurrences_[literal].size());
                uint64_t joined = 0;
                for (uint32_t index : occurrences_[literal]) joined |= mask_of(clauses_[index].literals);
                missing[place] &= ~joined;
                for (; joined; joined &= joined - 1) missing[std::countr_zero(joined)] &= ~(uint64_t{1} << place);
            }
        }
        for (Atom atom : atoms) bits_[atom] = 0;
        const size_t hub = std::ranges::max_element(missing, {}, std::popcount<uint64_t>) - missing.begin();
        missing[hub] = 0;
        return fits && std::ranges::none_of(missing, [&](uint64_t own) { return own & ~(uint64_t{1} << hub); });
    }

    void show_inputs(std::span<const uint32_t> gate) {
        for (uint32_t index : gate) {
            for (Literal literal : clauses_[index].literals)
                role(atom_of(literal)) = std::max(role(atom_of(literal)), Role::shown);
        }
    }

    // Where a clause is false, flipping the atom mends it and breaks no other: "Blocked clause elimination".
    void unblock(Atom atom) {
        for (Literal literal : {positive(atom), negate(positive(atom))}) {
            const Vector<uint32_t>& opposed = holding(negate(literal));
            for (uint32_t one : holding(literal)) {
                if (std::ranges::none_of(opposed, [&](uint32_t other) { return resolve(one, other, atom); }))
                    remove(one);
            }
        }
    }

    Meter& meter_ = Meter::current();
    Projection result_;
    const Atoms& atoms_;
    const Resolving options_;
    uint64_t end_ = 0;

    Vector<Clause> clauses_;
    Vector<Vector<uint32_t>> occurrences_;  // by literal; removed clauses linger
    Deque<uint32_t> queue_;
    Vector<Atom> touched_;
    Vector<uint8_t> is_touched_, is_gone_;
    Vector<uint64_t> bits_;  // by atom, for `is_contraction`
    GateFinder gates_;
    Vector<Literal> resolvent_;
};

}  // namespace

Projection resolved(const Projection& projection, Resolving options) {
    Resolver resolver(projection, options);
    resolver.run();
    return resolver.finish(projection.problem.lemmas);
}

Projection compacted(const Projection& projection) {
    enum Use : uint8_t { kIsTrue = 1, kIsFalse = 2, kIsJoined = 4 };
    const Problem& problem = projection.problem;
    Meter::current().tick(problem.atoms.count() + 2 * problem.clauses.total());
    Vector<uint8_t> uses(problem.atoms.count());
    for (size_t index = 0; index < problem.clauses.size(); ++index) {
        for (Literal literal : problem.clauses[index])
            uses[atom_of(literal)] |= problem.clauses[index].size() > 1 ? kIsJoined : kIsTrue << is_negative(literal);
    }
    Vector<Atom> places(uses.size());
    Vector<Role> roles;
    uint64_t doublings = projection.doublings;
    for (Atom atom = 1; atom < uses.size(); ++atom) {
        const Role role = projection.role(positive(atom));
        doublings += uses[atom] == 0 && role >= Role::shown;
        if (uses[atom] < (kIsTrue | kIsFalse)) continue;
        roles.push_back(role);
        places[atom] = roles.size();
    }
    Projection result{Problem(Vector<uint32_t>(roles.size(), 2)), roles, doublings};
    Vector<Literal> placed;
    const auto place = [&](std::span<const Literal> literals) {
        placed.clear();
        for (Literal literal : literals) placed.push_back(positive(places[atom_of(literal)]) + is_negative(literal));
        return std::ranges::none_of(placed, [](Literal literal) { return atom_of(literal) == 0; });
    };
    for (size_t index = 0; index < problem.clauses.size(); ++index) {
        if (place(problem.clauses[index])) result.problem.add_clause(placed);
    }
    for (size_t index = 0; index < problem.lemmas.size(); ++index) {
        if (place(problem.lemmas[index])) result.problem.lemmas.add(placed);
    }
    return result;
}

}  // namespace ao::count
