// Any constraint on two variables, as a matrix of bits.
#pragma once

#include "enumerate/propagation.hpp"

namespace ao::enumerate {

// For each value of a source variable, the values of a target variable that go with it.
class Images {
  public:
    // `each(put)` is called twice, and calls `put(source value, target value)` for every pair.
    template <class Each>
    Images(uint32_t sources, uint32_t targets, Each each) : rows_(sources) {
        each([&](uint32_t source, uint32_t target) {
            rows_[source].begin = std::min(rows_[source].begin, target / 64);
            rows_[source].end = std::max(rows_[source].end, target / 64 + 1);
        });
        lay_out();
        each([&](uint32_t source, uint32_t target) { bits_[rows_[source].base + target / 64] |= bit_of(target); });
        inspect(targets);
    }

    bool meets(uint32_t source, const Word* targets) const {
        const Row& row = rows_[source];
        for (uint32_t place = row.begin; place < row.end; ++place) {
            if (bits_[row.base + place] & targets[place]) return true;
        }
        return false;
    }
    bool has(uint32_t source, uint32_t target) const {
        const Row& row = rows_[source];
        return row.begin <= target / 64 && target / 64 < row.end && (bits_[row.base + target / 64] & bit_of(target));
    }
    // Clears in `missing` the targets that go with a value of the variable.
    void strike(const Domains& domains, Variable source, Word* missing) const;
    // Those targets, if all fit in one word.
    Word only_word(const Domains& domains, Variable source) const {
        if (shift_) return std::rotl(domains.words(source)[0] & shifted_, *shift_);
        Word missing = kAll;
        strike(domains, source, &missing);
        return ~missing;
    }
    bool is_shift() const { return shift_ || is_identity_; }
    uint32_t most_conflicts() const { return most_conflicts_; }

  private:
    // Only the words from the first pair to the last are kept, so a function of wide variables stays small.
    struct Row {
        uint32_t begin = kNone, end = 0;
        size_t base = 0;
    };

    void lay_out();
    void inspect(uint32_t targets);

    Vector<Row> rows_;
    Vector<Word> bits_;
    size_t words_a_row_ = 1;       // roughly, for the meter
    uint32_t most_conflicts_ = 0;  // of one source value
    bool is_identity_ = false;
    std::optional<int> shift_;  // if both have one word, and each target is its source plus this
    Word shifted_ = 0;          // the sources that then have a target
};

// Constraints that differ only in their variables share one.
class Relation {
  public:
    template <class Each>
    Relation(uint32_t first_size, uint32_t second_size, Each each)
        : sides_{Images(first_size, second_size, each),
                 Images(second_size, first_size,
                        [&](auto put) { each([&](uint32_t first, uint32_t second) { put(second, first); }); })},
          missing_(words_for(std::max(first_size, second_size))) {}

    const Images& from(bool side) const { return sides_[side]; }
    // Removes the values of `target` that go with no value of `source`, which stands on that side.
    bool revise(Domains& domains, bool side, Variable source, Variable target);

  private:
    Images sides_[2];
    Vector<Word> missing_;
    Meter& meter_ = Meter::current();
};

class Binary : public Propagator {
  public:
    Binary(Vector<Variable> pair, std::shared_ptr<Relation> relation)
        : Propagator(std::move(pair)), relation_(std::move(relation)) {}
    bool propagate(Domains& domains) override;

  private:
    std::shared_ptr<Relation> relation_;
    uint64_t seen_ = 0;  // both sizes after the last run
};

}  // namespace ao::enumerate
