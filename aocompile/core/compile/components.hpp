// Splitting what is left of a problem into independent parts.
//
// The elements are the open atoms, the longer clauses that are not yet satisfied, and the chains that are not yet
// finished. A set of them is a sparse list of 64-bit words. Elements are numbered in the order of the pseudo tree,
// so neighbours share words, and one instruction follows up to 64 edges.
//
// A component is not scanned again after a choice. It was connected, so every new part touches something that was
// removed. Only that border is explored, and each search stops as soon as it meets the body of the component.
#pragma once

#include "problem/atoms.hpp"
#include "support/hash.hpp"
#include "support/lists.hpp"

namespace ao {

struct Word {
    uint64_t bits;
    uint32_t index;
};

// Words in the finder's stack.
struct Component {
    uint32_t begin, end;
    Atom top;  // the highest in the pseudo tree; 0 for everything, which may not be connected
};

Lists<Word> as_words(const Lists<uint32_t>& lists, uint32_t word_count);
// The clauses of three or more literals, with "some value" for each variable of many, in the order of their elements.
Lists<Literal> longer_clauses(const Atoms& atoms, const Lists<Literal>& clauses);

class ComponentFinder {
  public:
    // `chains` holds the positions of each chain.
    ComponentFinder(const Atoms& atoms, const Lists<Literal>& clauses, const Lists<Position>& chains);

    Component everything();
    std::span<const Word> words(Component part) const { return {stack_.data() + part.begin, part.end - part.begin}; }
    size_t size(Component part) const {
        size_t elements = 0;
        for (const Word& word : words(part)) elements += std::popcount(word.bits);
        return elements;
    }
    uint32_t word_count() const { return planes_.size(); }
    // The words before this one hold the atoms.
    uint32_t clause_word() const { return clause_word_; }
    // The longer clauses that hold the literal.
    std::span<const Word> holders(Literal literal) const { return satisfied_[literal]; }
    size_t mark() const { return stack_.size(); }
    void release(size_t mark) { stack_.truncate(mark); }

    // Load a component, take away what has been settled, and then either split or unload it.
    void load(Component part) {
        const uint64_t border = part.top ? 0 : ~uint64_t{0};
        for (const Word& word : words(part)) planes_[word.index] = {word.bits, 0, border};
    }
    void unload(Component part) {
        for (const Word& word : words(part)) planes_[word.index] = {};
    }
    // False if the literal's atom is not part of the component.
    bool settle(Literal literal) {
        if (atom_of(literal) >= atom_count_ || !has(atom_of(literal))) return false;
        for (const Word& word : satisfied_[literal]) {
            for (uint64_t bits = planes_[word.index].left & word.bits; bits; bits &= bits - 1) {
                remove(word.index * 64 + std::countr_zero(bits));
            }
        }
        remove(atom_of(literal));
        return true;
    }
    // A word of the loaded component, and those of its elements that are next to something settled.
    uint64_t left(uint32_t index) const { return planes_[index].left; }
    uint64_t border(uint32_t index) const { return planes_[index].left & planes_[index].border; }
    bool has_chain(uint32_t chain) const { return has(chain_word_ * 64 + chain); }
    void finish_chain(uint32_t chain) { remove(chain_word_ * 64 + chain); }
    // Appends the parts to `parts`, and atoms that nothing constrains to `alone`.
    void split(Component whole, Vector<Component>& parts, Vector<Atom>& alone);

    // Equal keys mean equal subproblems. `states` holds each chain's current node.
    Digest key(Component part, std::span<const uint32_t> states) const;

  private:
    // One word of each of three sets.
    struct Planes {
        uint64_t left;    // still in the component, and not yet visited
        uint64_t body;    // visited, and known to belong to the part that is never traversed
        uint64_t border;  // next to something that was removed
    };

    bool has(uint32_t element) const { return planes_[element / 64].left >> element % 64 & 1; }
    void remove(uint32_t element) {
        planes_[element / 64].left &= ~(uint64_t{1} << element % 64);
        for (const Word& word : neighbours_[element]) planes_[word.index].border |= word.bits;
        work_ += 2 + neighbours_[element].size();
    }
    bool explore(uint32_t seed, size_t most);
    void push_explored();
    void close_part(uint32_t begin, Vector<Component>& parts, Vector<Atom>& alone);

    Meter& meter_ = Meter::current();
    uint32_t atom_count_, clause_word_, chain_word_, element_count_;
    uint32_t clause_count_;
    Lists<Word> neighbours_;  // by element
    Lists<Word> satisfied_;   // by literal
    Buffer<Word> stack_;
    Vector<Planes> planes_;
    Vector<uint64_t> before_;
    size_t reached_ = 0, work_ = 0;
    Vector<Word> frontier_;
    Vector<uint32_t> touched_;
};

}  // namespace ao
