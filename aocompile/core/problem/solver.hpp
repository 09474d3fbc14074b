// Propagation and conflict-driven learning over clauses, with one known solution: the witness.
//
// A caller makes choices one level at a time, and asks whether they extend to a solution. Rather than assigning
// every atom to find out, the solver repairs the witness: only clauses that lose a literal to a choice are looked
// at, so the usual cost is that of the change. Conflicts during a repair are analysed and backjumped over as in
// any SAT solver, but never past the caller's choices.
#pragma once

#include <cassert>

#include "problem/atoms.hpp"
#include "support/buffer.hpp"
#include "support/lists.hpp"

namespace ao {

class Solver {
  public:
    enum class Outcome { solved, refuted, unknown };

    // Knows from the start that each variable takes exactly one value.
    explicit Solver(const Atoms& atoms);

    // Atoms and clauses are added before `start`. Extra atoms belong to no variable.
    Atom add_atom();
    void add_clause(std::span<const Literal> literals);
    // Propagates what holds without any choice. False if that is a conflict.
    bool start();
    // Finds the first witness, within a number of steps.
    Outcome solve(uint64_t steps = UINT64_MAX);

    bool is_true(Literal literal) const { return values_[literal] > 0; }
    bool is_false(Literal literal) const { return values_[literal] < 0; }
    bool is_open(Literal literal) const { return values_[literal] == 0; }
    std::span<const Literal> trail() const { return {trail_.data(), trail_size_}; }
    uint32_t level() const { return level_starts_.size(); }

    // Opens a level, also if the choice fails. False on a conflict, from which a clause is learnt if `learn`.
    bool choose(Literal literal, bool learn = true);
    void retract(uint32_t level);
    // At level 0: the literal is known to follow from the clauses. False on a conflict.
    bool add_fact(Literal literal);

    // The atom's part in recent conflicts, the last of which counts 1.
    double activity(Atom atom) const { return activities_[atom] / increment_; }

    bool witnessed(Literal literal) const { return witness_[atom_of(literal)] == literal; }
    // Makes the witness agree with the trail, with which it agrees before `from`.
    Outcome repair(size_t from, uint64_t steps = UINT64_MAX);
    // The atoms flipped by repairs, in order, so that earlier witnesses can be restored.
    std::span<const Atom> flips() const { return flips_; }
    void restore_witness(size_t flip_count);
    void keep_witness() { flips_.clear(); }

  private:
    // Even: twice the other literal of a binary clause. Odd: twice the place of a longer clause, plus one.
    using Reason = uint32_t;
    static constexpr Reason kChosen = kNone;
    // In the arena a clause is its size, its glue (0 if it is not learnt), where its last scan for a literal to
    // watch ended, and its literals, of which the first two are watched.
    enum Field { kSize, kGlue, kResume, kLiterals };

    struct Watch {
        uint32_t clause;
        Literal blocker;
    };
    struct Assignment {
        uint32_t level;
        Reason reason;
    };

    void grow_to(Atom count);
    void assign(Literal literal, Reason reason) {
        assert(is_open(literal));
        values_[literal] = 1;
        values_[negate(literal)] = -1;
        assignments_[atom_of(literal)] = {level(), reason};
        trail_[trail_size_++] = literal;
    }
    bool imply(Literal literal, Literal false_cause);
    bool propagate();
    bool visit_watches(Literal falsified);
    std::span<Literal> literals_of(uint32_t clause) { return {&arena_[clause + kLiterals], arena_[clause + kSize]}; }
    Reason attach(std::span<const Literal> literals, uint32_t glue);

    Reason learn();
    std::span<const Literal> causes(Atom atom, Literal& room);
    bool is_redundant(Literal literal, int depth);
    void forget_learnt();

    // The invariants, which builds with assertions check: in solver_checks.cpp.
    bool is_sound_after_repair();
    bool watches_are_whole();

    Literal next_choice(size_t& checked);
    Literal mend(uint32_t clause);
    void bump(Atom atom);
    void enqueue(Atom atom);
    Atom dequeue();
    void sift_up(uint32_t place);

    const Atoms& atoms_;
    Meter& meter_ = Meter::current();
    bool refuted_ = false;
    uint64_t next_check_ = 0;  // the step from which the invariants are due again

    Vector<int8_t> values_;  // by literal
    Vector<Assignment> assignments_;
    Vector<Literal> trail_;
    size_t trail_size_ = 0, propagated_ = 0;
    Vector<uint32_t> level_starts_;

    Vector<uint8_t> excludes_siblings_;  // by literal
    Vector<Vector<Literal>> implied_;    // by literal, through binary clauses
    Vector<Vector<Watch>> watches_;
    Buffer<uint32_t> arena_;
    size_t learnt_start_ = 0, learnt_count_ = 0, learnt_limit_ = 500;
    Lists<uint32_t> occurrences_;  // by literal: the longer clauses that are not learnt

    Vector<Literal> conflict_, learnt_, cleaned_;
    Vector<uint8_t> marks_;
    Vector<Atom> marked_;

    Vector<Literal> witness_, phases_;  // by atom: its true literal
    Vector<Atom> flips_;
    // A heap of the atoms that took part in a conflict of this repair, the most active on top.
    Vector<double> activities_;
    double increment_ = 1;
    Vector<Atom> heap_, involved_;
    Vector<uint32_t> heap_places_;
    Vector<uint8_t> is_involved_;
};

}  // namespace ao
