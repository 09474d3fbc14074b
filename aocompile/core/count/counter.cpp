// AND/OR search for a count, with a cache of components. It never branches on a hidden variable.
//
// A learnt clause may rest on any part of the problem, so a component's count is right only if the rest has a
// solution. Where a choice leaves one new component, that holds as it did before. Where it leaves more, the solver
// first finds a witness. That also settles the components without a shown variable, which count 1.
#include "compile/compile.hpp"
#include "count/cache.hpp"
#include "count/chooser.hpp"

namespace ao::count {
namespace {

// A witness that is not needed spares the search a deep dead end, and is wasted where there is none. The strategy for
// conflicts may waste this share of its steps so.
constexpr double kShareForWitnesses = 0.3;
constexpr uint64_t kLeastPatience = 1'000'000;  // steps for such a witness
constexpr double kMostlyDead = 0.7;             // of the steps; only then does looking ahead pay

class Counter {
  public:
    Counter(const Projection& projection, const Layout& layout, Strategy strategy, uint64_t cache_bytes)
        : strategy_(strategy),
          atoms_(layout.size),
          clauses_(place_clauses(projection.problem, projection.problem.clauses, layout, atoms_)),
          solver_(atoms_),
          finder_(atoms_, clauses_, {}),
          masks_(projection, layout, clauses_, finder_.word_count()),
          has_hidden_(std::ranges::count(projection.roles, Role::hidden)),
          learns_(has_hidden_ || strategy != Strategy::lengths),
          chooser_(projection.problem, layout, clauses_, masks_, finder_, solver_, strategy),
          cache_(cache_bytes) {
        const Lists<Literal> lemmas = place_clauses(projection.problem, projection.problem.lemmas, layout, atoms_);
        for (size_t index = 0; learns_ && index < lemmas.size(); ++index) solver_.add_clause(lemmas[index]);
        for (size_t index = 0; index < clauses_.size(); ++index) solver_.add_clause(clauses_[index]);
    }

    Number run() {
        if (!solver_.start() || (learns_ && solver_.solve() == Solver::Outcome::refuted)) return Number();
        witnessed_ = solver_.trail().size();
        return product(finder_.everything(), 1, 1);
    }

  private:
    struct Unsolved {
        Component part;
        Digest key;
        size_t size;  // 0 if it has no shown variable, and so needs only a witness
    };

    // `share` is the part of the whole search that this is taken to be.
    Number branch(const Unsolved unsolved, double share) {
        const Atom atom = chooser_.choose(unsolved.part, dead_steps_ > kMostlyDead * meter_.steps());
        const Literal first = positive(atom) + !solver_.witnessed(positive(atom));
        const size_t trail = solver_.trail().size(), flips = solver_.flips().size(), words = finder_.mark();
        const size_t witnessed = witnessed_;
        const uint32_t level = solver_.level();
        double goal = meter_.share_done;
        Number total;
        for (Literal literal : {first, negate(first)}) {
            const uint64_t start = meter_.steps(), dead = dead_steps_;
            const Number own = solver_.choose(literal, learns_) ? product(unsolved.part, trail, share / 2) : Number();
            total += own;
            if (own.is_zero()) dead_steps_ = dead + (meter_.steps() - start);
            solver_.retract(level);
            solver_.restore_witness(flips);
            finder_.release(words);
            witnessed_ = witnessed;
            meter_.share_done = goal += share / 2;
        }
        cache_.remember(unsolved.key, total);
        return total;
    }

    // The count of `whole` under the trail from `from` on. The largest part comes last, and stands for all.
    Number product(Component whole, size_t from, double share) {
        const size_t first = unsolved_.size();
        Number total = divide(whole, from);
        const auto parts = std::span(unsolved_).subspan(first);
        std::ranges::sort(parts, {}, [](const Unsolved& own) { return std::pair(own.size, own.part.top); });
        if (learns_ && !total.is_zero() && !parts.empty() && is_refuted(parts.size() > 1 || parts[0].size == 0))
            total = Number();
        for (size_t next = first; next < unsolved_.size() && !total.is_zero(); ++next) {
            if (unsolved_[next].size == 0) {
                cache_.remember(unsolved_[next].key, Number(1));
            } else {
                total *= branch(unsolved_[next], next + 1 == unsolved_.size() ? share : 0).limbs();
            }
        }
        unsolved_.resize(first);
        return total;
    }

    // The product of the parts that are known. The others go to `unsolved_`.
    [[gnu::noinline]] Number divide(Component whole, size_t from) {
        finder_.load(whole);
        for (Literal literal : solver_.trail().subspan(from)) finder_.settle(literal);
        if (has_hidden_) settle_pure(whole);
        parts_.clear();
        alone_.clear();
        keys_.clear();
        finder_.split(whole, parts_, alone_);
        for (const Component& part : parts_) cache_.prefetch(keys_.emplace_back(finder_.key(part, {})));
        const auto is_shown = [&](Atom atom) { return masks_.shown[atom / 64] >> atom % 64 & 1; };
        const auto has_shown = [&](const Word& word) { return masks_.shown[word.index] & word.bits; };
        Number known = Number::power_of_two(std::ranges::count_if(alone_, is_shown));
        for (size_t place = 0; place < parts_.size(); ++place) {
            const Component part = parts_[place];
            if (const Limbs count = cache_.find(keys_[place]); !count.empty()) {
                known *= count;
            } else {
                const bool counts = !learns_ || std::ranges::any_of(finder_.words(part), has_shown);
                unsolved_.push_back({part, keys_[place], counts ? finder_.size(part) : 0});
            }
        }
        return known;
    }

    // A hidden variable that is left with one sign satisfies its clauses. The solver is not told: what is left has the
    // same solutions on the other variables, so all that the solver derives from its own clauses still holds.
    void settle_pure(Component whole) {
        const auto occurs = [&](Literal literal) {
            const auto is_left = [&](const Word& word) { return finder_.left(word.index) & word.bits; };
            return std::ranges::any_of(masks_.partners[literal], is_left) ||
                   std::ranges::any_of(finder_.holders(literal), is_left);
        };
        for (bool again = true; std::exchange(again, false);) {
            for (const Word& word : finder_.words(whole)) {
                if (word.index >= finder_.clause_word()) break;
                for (uint64_t bits = finder_.border(word.index) & masks_.hidden[word.index]; bits; bits &= bits - 1) {
                    const Literal literal = positive(word.index * 64 + std::countr_zero(bits));
                    meter_.tick();
                    if (!occurs(literal)) {
                        again |= finder_.settle(negate(literal));
                    } else if (!occurs(negate(literal))) {
                        again |= finder_.settle(literal);
                    }
                }
            }
        }
    }

    bool is_refuted(bool needs_witness) {
        const uint64_t start = meter_.steps();
        if (!needs_witness && (strategy_ != Strategy::conflicts || wasted_steps_ > kShareForWitnesses * start))
            return false;
        const auto agrees = [&](Literal literal) { return solver_.witnessed(literal); };
        if (!std::ranges::all_of(solver_.trail().subspan(witnessed_), agrees)) {
            const auto outcome = solver_.repair(witnessed_, needs_witness ? UINT64_MAX : start + kLeastPatience);
            if (outcome == Solver::Outcome::refuted) return true;
            wasted_steps_ += meter_.steps() - start;
            if (outcome == Solver::Outcome::unknown) return false;
        }
        witnessed_ = solver_.trail().size();
        return false;
    }

    Meter& meter_ = Meter::current();
    const Strategy strategy_;
    const Atoms atoms_;
    const Lists<Literal> clauses_;
    Solver solver_;
    ComponentFinder finder_;
    const Masks masks_;
    const bool has_hidden_;
    const bool
        learns_;  // otherwise it needs no witness; looking ahead refutes random clauses sooner than learning does
    Chooser chooser_;
    Cache cache_;

    size_t witnessed_ = 0;  // the witness agrees with so much of the trail
    uint64_t wasted_steps_ = 0, dead_steps_ = 0;
    Vector<Unsolved> unsolved_;  // a stack that grows with the depth

    // Scratch.
    Vector<Component> parts_;
    Vector<Atom> alone_;
    Vector<Digest> keys_;
};

}  // namespace

Number count(const Projection& projection, std::span<const Variable> parents, Strategy strategy, uint64_t cache_bytes) {
    Number total = Counter(projection, Layout(parents, projection.problem.atoms.sizes()), strategy, cache_bytes).run();
    total *= Number::power_of_two(projection.doublings).limbs();
    return total;
}

}  // namespace ao::count
