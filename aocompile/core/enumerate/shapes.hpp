// Tables and small formulas, put in the form that propagates best. Those that differ only in their variables, as the
// constraints of a group do, share the work and the result.
#pragma once

#include "enumerate/relation.hpp"
#include "enumerate/table.hpp"
#include "problem/problem.hpp"
#include "support/hash.hpp"

namespace ao::enumerate {

// At most one of these is set. With none, the constraint always holds, or never if it is not `is_possible`.
struct Shape {
    std::shared_ptr<Relation> relation;
    std::shared_ptr<const Supports> supports;
    Vector<int32_t> forbidden;  // rows, each to become a clause
    bool is_possible = true;
};

// Whether each row is allowed, the last variable changing fastest.
using Grid = Vector<uint8_t>;

class Shapes {
  public:
    static constexpr double kLargestGrid = 1 << 20;

    Shapes(std::span<const uint32_t> sizes, double listing) : sizes_(sizes), listing_left_(listing) {}

    double rows_over(std::span<const Variable> scope) const;
    const Shape& of_grid(std::span<const Variable> scope, const Grid& grid);
    const Shape& of_table(std::span<const Variable> scope, std::span<const int32_t> cells, bool allowed);
    // Null if it takes too long to list, or if it needs a table of more than `most_rows`.
    const Shape* of_formula(std::span<const Variable> scope, const Formula& formula, size_t most_rows);

  private:
    Vector<uint32_t> sizes_of(std::span<const Variable> scope) const;
    Digest key_of(std::span<const Variable> scope, uint64_t kind) const;
    template <class Make>
    const Shape* shared(const Digest& key, Make make);

    std::span<const uint32_t> sizes_;
    Deque<Shape> shapes_;
    Memo<Digest, const Shape*> known_;
    double listing_left_;  // rows of formulas, times their steps
};

}  // namespace ao::enumerate
