#include "count/gates.hpp"

#include <bit>

namespace ao::count {
namespace {

constexpr int kMostTries = 300;  // enough for the widest conjunction, and for a parity of seven

}  // namespace

void GateFinder::begin(Atom atom) {
    for (Atom own : atoms_) bits_[own] = kUnused;
    atom_ = atom;
    atoms_.clear();
    rests_.clear();
}

void GateFinder::offer(uint32_t name, std::span<const Literal> clause) {
    meter_.tick(1 + clause.size() / 4);
    const auto is_new = [&](Literal literal) { return bits_[atom_of(literal)] == kUnused; };
    if (rests_.size() == kBits || atoms_.size() + std::ranges::count_if(clause, is_new) > kBits) return;
    Rest& rest = rests_.emplace_back(Rest{0, 0, name});
    for (Literal literal : clause) {
        if (atom_of(literal) == atom_) continue;
        if (is_new(literal)) bits_[atom_of(literal)] = atoms_.size(), atoms_.push_back(atom_of(literal));
        (is_negative(literal) ? rest.negative : rest.positive) |= Mask{1} << bits_[atom_of(literal)];
    }
}

Vector<uint32_t> GateFinder::gate() {
    // A clause with a literal whose opposite is nowhere takes no part in a refutation.
    for (size_t before = SIZE_MAX; rests_.size() < before;) {
        Mask positives = 0, negatives = 0;
        for (const Rest& rest : rests_) positives |= rest.positive, negatives |= rest.negative;
        meter_.tick((before = rests_.size()) / 2);
        std::erase_if(rests_, [&](const Rest& own) { return (own.positive | own.negative) & (positives ^ negatives); });
    }
    tries_ = kMostTries;
    const Core core = refute(0, 0);
    Vector<uint32_t> names;
    for (size_t place = 0; place < rests_.size(); ++place) {
        if (core.clauses >> place & 1) names.push_back(rests_[place].name);
    }
    return names;
}

GateFinder::Core GateFinder::refute(Mask truths, Mask falsehoods) {
    if (--tries_ < 0) return {};
    meter_.tick(1 + rests_.size() / 3);
    int fewest = INT32_MAX;
    Mask bit = 0;
    for (size_t place = 0; place < rests_.size(); ++place) {
        const Rest& rest = rests_[place];
        if ((rest.positive & truths) | (rest.negative & falsehoods)) continue;
        const Mask open = (rest.positive | rest.negative) & ~(truths | falsehoods);
        if (!open) return {Mask{1} << place, rest.positive | rest.negative};
        const int count = std::popcount(uint64_t(open)) + std::popcount(uint64_t(open >> 64));
        if (count < fewest) fewest = count, bit = open & -open;
    }
    if (!bit) return {};
    const Core one = refute(truths | bit, falsehoods);
    if (!(one.atoms & bit)) return one;
    const Core other = refute(truths, falsehoods | bit);
    if (!(other.atoms & bit)) return other;
    return {one.clauses | other.clauses, (one.atoms | other.atoms) & ~bit};
}

}  // namespace ao::count
