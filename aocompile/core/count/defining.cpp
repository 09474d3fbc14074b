// Finding the hidden variables that the shown ones determine. The search may branch on those, which lets it follow a
// circuit's structure; and if none is left hidden, the projected count is a plain one.
#include <array>

#include "count/count.hpp"
#include "count/gates.hpp"
#include "problem/solver.hpp"

namespace ao::count {
namespace {

constexpr uint64_t kSharesOfEffort = 16;  // one variable may take one of these

void follow_gates(Projection& projection) {
    const Lists<Literal>& clauses = projection.problem.clauses;
    const Atoms& atoms = projection.problem.atoms;
    const auto is_hidden = [&](Literal literal) { return projection.role(literal) == Role::hidden; };
    const Lists<uint32_t> occurrences = transpose(clauses, 2 * atoms.count());
    Vector<uint32_t> hidden_counts(clauses.size());
    Vector<Vector<uint32_t>> usable(atoms.count());  // the clauses in which only that atom is hidden
    Vector<uint8_t> is_due(atoms.count());
    Deque<Atom> due;
    const auto notice = [&](uint32_t clause) {
        if (hidden_counts[clause] != 1) return;
        const Atom atom = atom_of(*std::ranges::find_if(clauses[clause], is_hidden));
        usable[atom].push_back(clause);
        if (!std::exchange(is_due[atom], true)) due.push_back(atom);
    };
    Meter::current().tick(clauses.total());
    for (uint32_t clause = 0; clause < clauses.size(); ++clause) {
        hidden_counts[clause] = std::ranges::count_if(clauses[clause], is_hidden);
        notice(clause);
    }
    for (GateFinder gates(atoms.count()); !due.empty(); due.pop_front()) {
        const Atom atom = due.front();
        is_due[atom] = false;
        std::ranges::sort(usable[atom], {}, [&](uint32_t clause) { return std::pair(clauses[clause].size(), clause); });
        gates.begin(atom);
        for (uint32_t clause : usable[atom]) gates.offer(clause, clauses[clause]);
        if (gates.gate().empty()) continue;
        projection.roles[atoms.owner(atom)] = Role::defined;
        for (Literal literal : {positive(atom), negate(positive(atom))}) {
            for (uint32_t clause : occurrences[literal]) --hidden_counts[clause], notice(clause);
        }
    }
}

// Padoa's method. Two copies of the clauses share all but the hidden variables. One of those is defined if its copies
// cannot differ. It then gets a switch, which holds its copies equal while the others are tried.
void ask_solver(Projection& projection, uint64_t effort) {
    const Problem& problem = projection.problem;
    Solver solver(problem.atoms);
    Vector<Atom> hidden, twins(problem.atoms.count());
    std::iota(twins.begin(), twins.end(), 0);
    const auto switch_of = [&](Atom atom) { return positive(twins[atom] + 1); };
    for (Atom atom = 1; atom < twins.size(); ++atom) {
        if (projection.role(positive(atom)) != Role::hidden) continue;
        hidden.push_back(atom);
        twins[atom] = solver.add_atom();
        solver.add_atom();
        for (Literal sign : {0, 1}) {
            const Literal one = positive(atom) ^ sign, other = negate(positive(twins[atom])) ^ sign;
            solver.add_clause(std::array{one, other, negate(switch_of(atom))});
        }
    }
    Vector<Literal> copy;
    for (size_t index = 0; index < problem.clauses.size(); ++index) {
        copy.clear();
        for (Literal l : problem.clauses[index]) copy.push_back(positive(twins[atom_of(l)]) + is_negative(l));
        solver.add_clause(problem.clauses[index]);
        if (!std::ranges::equal(copy, problem.clauses[index])) solver.add_clause(copy);
    }
    Meter& meter = Meter::current();
    const uint64_t end = meter.steps() + effort;
    if (!solver.start() || solver.solve(effort) != Solver::Outcome::solved) return;
    for (Atom atom : hidden) {
        if (meter.steps() >= end) return;
        const Literal one = positive(atom) + !solver.witnessed(positive(atom));
        const Literal other = positive(twins[atom]) + !is_negative(one);
        const size_t from = solver.trail().size();
        const bool is_open = solver.choose(one) && solver.choose(other);
        const auto outcome = is_open ? solver.repair(from, effort / kSharesOfEffort) : Solver::Outcome::refuted;
        solver.retract(0);
        solver.keep_witness();
        if (outcome != Solver::Outcome::refuted) continue;
        projection.roles[problem.atoms.owner(atom)] = Role::defined;
        solver.add_fact(switch_of(atom));
        if (solver.repair(from, effort) != Solver::Outcome::solved) return;
        solver.keep_witness();
    }
}

}  // namespace

Problem graph_without_hidden(const Projection& projection) {
    const Lists<Literal>& clauses = projection.problem.clauses;
    const auto is_hidden = [&](Literal literal) { return projection.role(literal) == Role::hidden; };
    const Lists<uint32_t> occurrences = transpose(clauses, 2 * projection.problem.atoms.count());
    Vector<bool> is_taken(clauses.size()), is_met(occurrences.size());
    Problem graph = projection.problem.without_clauses();
    Meter::current().tick(2 * clauses.total());
    for (uint32_t first = 0; first < clauses.size(); ++first) {
        Vector<Literal> scope;
        for (Vector<uint32_t> due{first}; !due.empty();) {
            const uint32_t clause = due.back();
            due.pop_back();
            if (is_taken[clause]) continue;
            is_taken[clause] = true;
            for (Literal literal : clauses[clause]) {
                if (!is_hidden(literal)) scope.push_back(positive(atom_of(literal)));
                if (!is_hidden(literal) || is_met[atom_of(literal)]) continue;
                is_met[atom_of(literal)] = true;
                for (Literal either : {literal, negate(literal)})
                    due.insert(due.end(), occurrences[either].begin(), occurrences[either].end());
            }
        }
        if (scope.size() > 1) graph.add_clause(scope);
    }
    return graph;
}

Projection with_defined(const Projection& projection, uint64_t effort) {
    Projection result = projection;
    const auto has_hidden = [&] { return std::ranges::count(result.roles, Role::hidden) > 0; };
    if (has_hidden()) follow_gates(result);
    if (has_hidden() && effort) ask_solver(result, effort);
    return result;
}

}  // namespace ao::count
