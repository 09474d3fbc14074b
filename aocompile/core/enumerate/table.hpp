// Tables of allowed rows, by the method of Demeulenaere and others, "Compact-Table" (2016): the rows that are still
// possible are a set of bits, and so are the rows of each value.
#pragma once

#include "enumerate/propagation.hpp"

namespace ao::enumerate {

// Tables that differ only in their variables share one.
struct Supports {
    // A cell of -1 is any value.
    Supports(std::span<const uint32_t> sizes, std::span<const int32_t> cells);

    const Word* of(size_t column, uint32_t value) const { return bits.data() + (firsts[column] + value) * words; }

    size_t rows, words;
    Vector<size_t> firsts{0};  // by column: the number of its first value
    Vector<uint8_t> has_any;   // by column
    Buffer<Word> bits;
};

// Of at most 64 rows. Finding the possible ones afresh is then quicker than keeping them.
class ShortTable : public Propagator {
  public:
    ShortTable(Vector<Variable> variables, std::shared_ptr<const Supports> supports)
        : Propagator(std::move(variables)), supports_(std::move(supports)) {}
    bool propagate(Domains& domains) override;

  private:
    std::shared_ptr<const Supports> supports_;
};

class LongTable : public Propagator {
  public:
    LongTable(Vector<Variable> variables, std::shared_ptr<const Supports> supports);
    bool propagate(Domains& domains) override;

  private:
    struct Column {
        uint64_t size;  // at the last run
        size_t start;   // in `seen_`
    };

    void drop_rows(Domains& domains, size_t column);
    bool is_supported(size_t column, uint32_t value);
    void note(Domains& domains, size_t column);

    std::shared_ptr<const Supports> supports_;
    Vector<Word> possible_, mask_;
    Vector<uint32_t> places_;  // of the words of `possible_`; the first `live_` are not 0
    uint64_t live_;
    Vector<Column> columns_;
    Vector<Word> seen_;          // the values of each column at the last run
    Vector<uint32_t> residues_;  // by value: the word in which it last had a row
    bool has_run_ = false;
};

}  // namespace ao::enumerate
