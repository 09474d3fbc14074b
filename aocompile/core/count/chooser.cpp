#include "count/chooser.hpp"

#include <array>
#include <cmath>

#include "trees/planner.hpp"

namespace ao::count {
namespace {

// A clause of two open literals weighs 1, and each further literal divides that by 4.
constexpr size_t kLongestWeighed = 15;
constexpr auto kWeights = [] {
    std::array<float, kLongestWeighed + 1> weights{16};
    for (size_t length = 1; length < weights.size(); ++length) weights[length] = weights[length - 1] / 4;
    return weights;
}();
constexpr float kBalance = 5;          // how much more a variable is worth if both of its values shorten clauses
constexpr float kPerConflict = 10;     // in occurrences
constexpr double kMostTreeBonus = 50;  // in occurrences; beyond it the tree decides alone, and has a strategy for that
constexpr size_t kMostTried = 16, kAtomsATry = 7;  // more tries make fewer nodes, and dearer ones

}  // namespace

Masks::Masks(const Projection& projection, const Layout& layout, const Lists<Literal>& clauses, uint32_t word_count)
    : shown(word_count), hidden(word_count) {
    for (Atom atom = 1; atom <= layout.count(); ++atom) {
        const Role role = projection.roles[layout.variable[atom - 1]];
        shown[atom / 64] |= uint64_t{role >= Role::shown} << atom % 64;
        hidden[atom / 64] |= uint64_t{role == Role::hidden} << atom % 64;
    }
    const auto lists = Lists<uint32_t>::gather(2 * layout.count() + 2, [&](auto put) {
        for (size_t index = 0; index < clauses.size(); ++index) {
            const auto own = clauses[index];
            if (own.size() == 2) put(own[0], atom_of(own[1])), put(own[1], atom_of(own[0]));
        }
    });
    partners = as_words(lists, word_count);
}

Chooser::Chooser(const Problem& problem, const Layout& layout, const Lists<Literal>& clauses, const Masks& masks,
                 const ComponentFinder& finder, Solver& solver, Strategy strategy)
    : masks_(masks),
      finder_(finder),
      solver_(solver),
      strategy_(strategy),
      longer_(longer_clauses(problem.atoms, clauses)),
      depths_(problem.atoms.count()),
      present_(finder.word_count()),
      weights_(2 * problem.atoms.count()) {
    // A variable whose context is its parent's and the parent itself is in the parent's bag.
    const Vector<int64_t> widths = Planner(problem).contexts(layout).widths;
    int64_t width = 1;
    for (Position position = 0; position < layout.count(); ++position) {
        const Position up = layout.parent[position];
        if (up != kNone) depths_[position + 1] = depths_[up + 1] + (widths[position] <= widths[up]);
        width = std::max(width, widths[position]);
    }
    // The narrower the tree, the more it counts: "Integrating tree decompositions into decision heuristics of
    // propositional model counters".
    const double size = depths_.size(), bonus = std::min(kMostTreeBonus, 100 * std::exp(size / width) / size);
    per_depth_ = bonus / std::max(1u, std::ranges::max(depths_));
}

Atom Chooser::choose(Component part, bool looks_ahead) {
    const auto words = finder_.words(part);
    for (const Word& word : words) present_[word.index] = word.bits;
    const Atom chosen = strategy_ == Strategy::tree        ? from_top_bag(words)
                        : strategy_ == Strategy::conflicts ? by_conflicts(words)
                                                           : by_lengths(words, looks_ahead);
    for (const Word& word : words) present_[word.index] = 0;
    meter_.tick(4 + words.size() / 4);
    return chosen;
}

// Those that are not hidden, while `visit` returns true.
template <class Visit>
void Chooser::each_atom(std::span<const Word> words, Visit visit) const {
    for (const Word& word : words) {
        if (word.index >= finder_.clause_word()) return;
        for (uint64_t bits = word.bits & ~masks_.hidden[word.index]; bits; bits &= bits - 1) {
            meter_.tick();
            if (!visit(word.index * 64 + std::countr_zero(bits))) return;
        }
    }
}

float Chooser::count_present(std::span<const Word> words) const {
    int count = 0;
    for (const Word& word : words) count += std::popcount(word.bits & present_[word.index]);
    return count;
}

float Chooser::occurrences(Literal literal) const {
    return count_present(masks_.partners[literal]) + count_present(finder_.holders(literal));
}

Atom Chooser::from_top_bag(std::span<const Word> words) {
    Atom best = 0;
    float most = -1;
    each_atom(words, [&](Atom atom) {
        if (best && depths_[atom] != depths_[best]) return false;
        const float own = occurrences(positive(atom)) + occurrences(negate(positive(atom)));
        if (own > most) most = own, best = atom;
        return true;
    });
    return best;
}

Atom Chooser::by_conflicts(std::span<const Word> words) {
    Atom best = 0;
    float highest = -INFINITY;
    each_atom(words, [&](Atom atom) {
        const float score = occurrences(positive(atom)) + occurrences(negate(positive(atom))) +
                            kPerConflict * solver_.activity(atom) - per_depth_ * depths_[atom];
        if (score > highest) highest = score, best = atom;
        return true;
    });
    return best;
}

void Chooser::weigh_clauses(std::span<const Word> words) {
    size_t work = 0;
    for (const Word& word : words) {
        if (word.index < finder_.clause_word()) {
            std::fill(&weights_[word.index * 128],
                      &weights_[0] + std::min<size_t>(word.index * 128 + 128, weights_.size()), 0);
            continue;
        }
        for (uint64_t bits = word.bits; bits; bits &= bits - 1) {
            const auto literals = longer_[(word.index - finder_.clause_word()) * 64 + std::countr_zero(bits)];
            size_t length = 0;
            for (Literal literal : literals) length += solver_.is_open(literal);
            for (Literal literal : literals) weights_[literal] += kWeights[std::min(length, kLongestWeighed)];
            work += 2 + literals.size();
        }
    }
    meter_.tick(work / 6);
}

Atom Chooser::by_lengths(std::span<const Word> words, bool looks_ahead) {
    weigh_clauses(words);
    candidates_.clear();
    each_atom(words, [&](Atom atom) {
        const auto side = [&](Literal literal) { return weights_[literal] + count_present(masks_.partners[literal]); };
        const float one = side(positive(atom)), other = side(negate(positive(atom)));
        candidates_.emplace_back(per_depth_ * depths_[atom] - one - other - kBalance * std::sqrt(one * other), atom);
        return true;
    });
    const size_t tried = looks_ahead ? std::min(kMostTried, candidates_.size() / kAtomsATry) : 0;
    return tried > 1 ? after_trying(tried) : std::ranges::min(candidates_).second;
}

// The candidate that shortens most clauses on both sides, or the first that fails on one.
Atom Chooser::after_trying(size_t count) {
    constexpr float kPerLiteral = 0.05;  // for an implied literal that shortens none
    std::ranges::partial_sort(candidates_, candidates_.begin() + count);
    const size_t from = solver_.trail().size();
    const uint32_t level = solver_.level();
    std::pair<float, Atom> best{0, 0};
    for (const auto& [_, atom] : std::span(candidates_).first(count)) {
        float score = 1;
        for (Literal literal : {positive(atom), negate(positive(atom))}) {
            const bool holds = solver_.choose(literal, false);
            float gain = 1;
            for (Literal own : solver_.trail().subspan(from)) {
                if (present_[own / 128] >> atom_of(own) % 64 & 1) gain += kPerLiteral + weights_[negate(own)];
            }
            solver_.retract(level);
            if (!holds) return atom;
            score *= gain;
        }
        best = std::max(best, {score, atom});
    }
    return best.second;
}

}  // namespace ao::count
