// Choosing the variable to branch on. Atoms are numbered down the pseudo tree.
#pragma once

#include "compile/components.hpp"
#include "count/count.hpp"
#include "problem/solver.hpp"

namespace ao::count {

// Sets of atoms, and the binary clauses, in the words of a component finder.
struct Masks {
    Masks(const Projection& projection, const Layout& layout, const Lists<Literal>& clauses, uint32_t word_count);

    Vector<uint64_t> shown, hidden;
    Lists<Word> partners;  // by literal: the other atom of each binary clause that holds it
};

class Chooser {
  public:
    Chooser(const Problem& problem, const Layout& layout, const Lists<Literal>& clauses, const Masks& masks,
            const ComponentFinder& finder, Solver& solver, Strategy strategy);

    // An atom that is not hidden, of which the part must have one. With `looks_ahead`, the best few are tried out.
    Atom choose(Component part, bool looks_ahead);

  private:
    template <class Visit>
    void each_atom(std::span<const Word> words, Visit visit) const;
    float count_present(std::span<const Word> words) const;
    float occurrences(Literal literal) const;

    Atom from_top_bag(std::span<const Word> words);
    Atom by_conflicts(std::span<const Word> words);
    Atom by_lengths(std::span<const Word> words, bool looks_ahead);
    void weigh_clauses(std::span<const Word> words);
    Atom after_trying(size_t count);

    Meter& meter_ = Meter::current();
    const Masks& masks_;
    const ComponentFinder& finder_;
    Solver& solver_;
    const Strategy strategy_;
    const Lists<Literal> longer_;
    Vector<uint32_t> depths_;  // by atom: the bags above its own
    float per_depth_ = 0;      // what each of those takes from a score

    Vector<uint64_t> present_;                   // the part's words, in their places
    Vector<float> weights_;                      // by literal: of the longer clauses that hold it
    Vector<std::pair<float, Atom>> candidates_;  // with their scores negated
};

}  // namespace ao::count
