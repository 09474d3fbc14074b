// Clauses over sets of values: some member's variable takes one of that member's values.
#pragma once

#include <optional>

#include "enumerate/domains.hpp"
#include "support/lists.hpp"

namespace ao::enumerate {

struct Assignment {
    Variable variable;
    uint32_t value;
};

class Clauses {
  public:
    // A clause is written a member at a time, each on a variable of its own, and then closed.
    void add_member(const Domains& domains, Variable variable, std::span<const uint32_t> ascending_values);
    void add_all_but(const Domains& domains, Variable variable, uint32_t value);
    // Returns false if the clause cannot hold.
    bool close(Domains& domains);
    // Not both. An all-different comes as very many of these, so they have a leaner form than other clauses.
    void exclude(Assignment one, Assignment other) { pairs_.push_back({one, other}); }
    // After the last clause.
    void index(const Domains& domains, std::span<const uint32_t> sizes);

    // Draws the consequences of a change. Returns false if a clause cannot hold.
    bool propagate(Domains& domains, Variable changed);
    // Whether every clause on the variable holds, whatever values are still chosen.
    bool leave_free(const Domains& domains, Variable variable) const;

  private:
    struct Member {
        Variable variable;
        uint32_t excluded;    // the one value that it lacks, or kNone if it has pieces
        uint32_t begin, end;  // of its pieces
    };
    // Two members of each clause are watched. While one of the values `mask` is left, the clause needs no visit.
    struct Watch {
        Word mask;
        uint32_t word, clause;
    };
    struct Pair {
        Assignment one, other;
    };

    std::span<const Piece> pieces(const Member& member) const {
        return {pieces_.data() + member.begin, pieces_.data() + member.end};
    }
    std::optional<Piece> support(const Domains& domains, const Member& member) const;
    bool holds(const Domains& domains, const Member& member) const;
    bool enforce(Domains& domains, const Member& member) const;
    bool visit_watches(Domains& domains, Variable changed);

    Vector<Member> members_;
    Vector<uint32_t> starts_{0};
    Vector<Piece> pieces_;
    Vector<Vector<Watch>> watches_;  // by variable
    Lists<uint32_t> occurrences_;    // by variable
    Buffer<Pair> pairs_;
    Vector<size_t> first_values_;  // by variable: where its values begin in `exclusions_`
    Lists<Assignment> exclusions_;
    Meter& meter_ = Meter::current();
};

}  // namespace ao::enumerate
