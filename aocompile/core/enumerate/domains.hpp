// The values that each variable has left, as bits, and the trail that takes changes back.
#pragma once

#include <bit>

#include "store/layout.hpp"
#include "support/buffer.hpp"

namespace ao::enumerate {

using Word = uint64_t;
constexpr Word kAll = ~Word{0};

inline uint32_t words_for(size_t bits) { return (bits + 63) / 64; }
inline Word bit_of(uint32_t value) { return Word{1} << value % 64; }

// Some values of one variable that share a word. The word's number counts through all the variables.
struct Piece {
    Word mask;
    uint32_t word;
};

// Every method that removes values returns false if none is left.
class Domains {
  public:
    struct Mark {
        size_t words, cells;
    };

    explicit Domains(std::span<const uint32_t> sizes) {
        for (uint32_t size : sizes) add(size);
        add(1);
    }

    uint32_t count() const { return entries_.size(); }
    // An extra variable of one value, which stands in where a variable is optional.
    Variable constant() const { return count() - 1; }
    uint32_t size(Variable variable) const { return entries_[variable].size; }
    bool is_fixed(Variable variable) const { return size(variable) == 1; }
    std::span<const Word> words(Variable variable) const {
        return {words_.data() + entries_[variable].start, entries_[variable].words};
    }
    Piece piece(Variable variable, uint32_t value) const { return {bit_of(value), start(variable) + value / 64}; }
    uint32_t start(Variable variable) const { return entries_[variable].start; }
    Word word(uint32_t number) const { return words_[number]; }
    bool has(Variable variable, uint32_t value) const { return words(variable)[value / 64] & bit_of(value); }

    uint32_t first(Variable variable) const {
        const Word* own = words(variable).data();
        uint32_t place = 0;
        while (!own[place]) ++place;
        return 64 * place + std::countr_zero(own[place]);
    }
    uint32_t last(Variable variable) const {
        const auto own = words(variable);
        uint32_t place = own.size() - 1;
        while (!own[place]) --place;
        return 64 * place + 63 - std::countl_zero(own[place]);
    }
    template <class Test>
    bool any_of(Variable variable, Test test) const {
        const auto own = words(variable);
        for (uint32_t place = 0; place < own.size(); ++place) {
            for (Word rest = own[place]; rest; rest &= rest - 1) {
                if (test(64 * place + std::countr_zero(rest))) return true;
            }
        }
        return false;
    }
    template <class Visit>
    void each(Variable variable, Visit visit) const {
        any_of(variable, [&](uint32_t value) { return visit(value), false; });
    }

    [[gnu::always_inline]] bool remove(Variable variable, Piece piece) {
        const Word lost = words_[piece.word] & piece.mask;
        return !lost || lose({lost, piece.word, variable});
    }
    bool remove(Variable variable, uint32_t value) { return remove(variable, piece(variable, value)); }
    // Keeps of each word the bits of `kept(place)`.
    template <class Kept>
    bool keep_words(Variable variable, Kept kept) {
        const Entry entry = entries_[variable];
        for (uint32_t place = 0; place < entry.words; ++place) {
            if (!remove(variable, Piece{~kept(place), entry.start + place})) return false;
        }
        return true;
    }
    template <class Test>
    bool keep_if(Variable variable, Test test) {
        return keep_words(variable, [&](uint32_t place) {
            Word kept = 0;
            for (Word rest = words(variable)[place]; rest; rest &= rest - 1) {
                kept |= Word{bool(test(64 * place + std::countr_zero(rest)))} << std::countr_zero(rest);
            }
            return kept;
        });
    }
    bool keep_range(Variable variable, uint32_t begin, uint32_t end) {
        const auto below = [](uint32_t value, uint32_t place) {
            return value / 64 > place ? kAll : value / 64 < place ? 0 : bit_of(value) - 1;
        };
        return keep_words(variable, [&](uint32_t place) { return below(end, place) & ~below(begin, place); });
    }

    // Changes a number of a propagator's own, which must stay where it is, in a way that `undo` takes back.
    void set(uint64_t& cell, uint64_t content) {
        if (cell == content) return;
        cells_.push_back({&cell, cell});
        cell = content;
    }
    void set(int64_t& cell, int64_t content) { set(reinterpret_cast<uint64_t&>(cell), content); }
    Mark mark() const { return {losses_.size(), cells_.size()}; }
    void undo(Mark mark) {
        for (size_t place = losses_.size(); place-- > mark.words;) {
            words_[losses_[place].word] |= losses_[place].mask;
            entries_[losses_[place].variable].size += std::popcount(losses_[place].mask);
        }
        for (size_t place = cells_.size(); place-- > mark.cells;) *cells_[place].cell = cells_[place].content;
        losses_.truncate(mark.words);
        cells_.truncate(mark.cells);
        while (has_changes()) next_change();
    }

    bool has_changes() const { return next_ < changed_.size(); }
    // A variable that has lost values, and their one cause, or kNone if they had several.
    std::pair<Variable, uint32_t> next_change() {
        const Variable variable = changed_[next_++];
        if (!has_changes()) changed_.truncate(next_ = 0);
        return {variable, std::exchange(entries_[variable].cause, kUnchanged)};
    }

    uint32_t cause = kNone;  // the propagator that is running

  private:
    static constexpr uint32_t kUnchanged = kNone - 1;
    struct Entry {
        uint32_t start, words, size, cause;
    };
    struct Loss {
        Word mask;
        uint32_t word;
        Variable variable;
    };
    struct Saved {
        uint64_t* cell;
        uint64_t content;
    };

    bool lose(Loss loss) {
        Entry& entry = entries_[loss.variable];
        losses_.push_back(loss);
        words_[loss.word] ^= loss.mask;
        if (entry.cause == kUnchanged) changed_.push_back(loss.variable);
        entry.cause = entry.cause == kUnchanged || entry.cause == cause ? cause : kNone;
        return entry.size -= std::popcount(loss.mask);
    }
    void add(uint32_t size) {
        entries_.push_back({uint32_t(words_.size()), words_for(size), size, kUnchanged});
        words_.resize(words_.size() + words_for(size), kAll);
        if (size % 64) words_.back() = bit_of(size) - 1;
    }

    Vector<Entry> entries_;
    Vector<Word> words_;
    Buffer<Loss> losses_;
    Buffer<Saved> cells_;
    Buffer<Variable> changed_;
    size_t next_ = 0;
};

}  // namespace ao::enumerate
