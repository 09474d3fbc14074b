// The inverse of a sparse square matrix, as a product of matrices that each differ from the identity in one column.
#pragma once

#include "support/buffer.hpp"
#include "support/lists.hpp"

namespace ao::optimize {

struct Entry {
    uint32_t index;
    double value;
};

class Basis {
  public:
    static constexpr uint32_t kDependent = UINT32_MAX;
    // Smaller numbers are taken for rounding errors.
    static constexpr double kNoise = 1e-11;

    // Factors the matrix of `columns` and of the unit columns of the rows that are `taken`. Returns the row at which
    // each column stands. One that depends on the others is left out, and the rows left over get their unit columns.
    Vector<uint32_t> factor(std::span<const std::span<const Entry>> columns, const Vector<char>& taken);
    // Puts a column at a row. `solved` has the other entries of what `solve` made of it.
    void replace(uint32_t row, double pivot, std::span<const Entry> solved) { product_.add(row, pivot, solved); }

    void solve(std::span<double> vector) const { product_.apply(vector); }
    void solve_transposed(std::span<double> vector) const;

    // Whether the replacements have cost more than factoring again would.
    bool is_stale() const;
    size_t mark() const { return product_.steps.size(); }
    void undo(size_t mark) { product_.truncate(mark); }

  private:
    struct Step {
        uint32_t row, start, end;
        double pivot;
    };
    struct Product {
        void add(uint32_t row, double pivot, std::span<const Entry> others);
        void truncate(size_t count);
        // Passes over the steps whose rows are zero, which most are.
        void apply(std::span<double> vector) const;

        Buffer<Step> steps;
        Buffer<Entry> entries;
    };
    struct Column {
        Vector<Entry> open, done;  // by whether the row has had its pivot
    };

    Lists<Entry> by_rows(size_t first_step, size_t end_step) const;
    std::pair<uint32_t, uint32_t> choose_pivot(const Vector<uint32_t>& rows);
    void eliminate(uint32_t row, uint32_t column, double pivot);
    void queue(uint32_t column);

    Product product_, transposed_;  // the second has only the factors, without the replacements
    size_t factored_steps_ = 0, factored_entries_ = 0;

    // Only for `factor`, and kept for their memory.
    Vector<Column> columns_;
    Vector<Vector<uint32_t>> holders_, by_length_;  // columns by row and by open entries; both may be out of date
    Vector<uint32_t> counts_, lone_rows_;
    Vector<double> multipliers_;
    size_t shortest_ = 0;
};

}  // namespace ao::optimize
