// A linear program over columns from 0 to 1, solved by the dual simplex method with steepest edges and long steps
// (Koberstein, "The dual simplex method: techniques for a fast and stable implementation").
//
// The method runs in floating point, and only proposes a multiplier for each row. Any multipliers give a valid bound,
// which `prove` adds up in whole numbers (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear
// programming"). So a rounding error can cost time, but never a solution.
#pragma once

#include <optional>

#include "optimize/basis.hpp"
#include "optimize/table.hpp"

namespace ao::optimize {

// Exact costs have this many binary places.
constexpr int kPlaces = 20;

// The sum of the terms is at most `most`, or equal to it. Coefficients are whole, and no column comes twice.
struct Inequality {
    Vector<Entry> terms;
    int64_t most = 0;
    bool is_equation = false;
};

class Simplex {
  public:
    struct Proof {
        Total bound;
        Vector<Total> reduced;  // by column: what leaving its cheaper end adds to the bound, negative if that is 1
    };

    // The costs are exact. All else that is in floating point has whole units.
    explicit Simplex(Vector<Total> costs);

    size_t row_count() const { return rows_.size(); }
    void add(Inequality row);
    // Drops the inequalities that had room to spare at more than `patience` calls in a row.
    void drop_idle_rows(uint32_t patience);
    void set_range(uint32_t column, double low, double high);
    bool is_fixed(uint32_t column) const { return low_[column] == high_[column]; }

    // Stops early once the objective passes `cutoff`. Returns whether it has reached the optimum.
    bool solve(double cutoff, size_t most_pivots);
    // The objective after a few pivots with one more column fixed. Nothing changes.
    double probe(uint32_t column, double value, double cutoff, size_t most_pivots);
    double objective() const;
    double value(uint32_t column) const { return std::clamp(state_.values[column], low_[column], high_[column]); }
    Proof prove() const;
    // Short inequalities that the optimum breaks, and that hold wherever the rows do and all columns are 0 or 1.
    Vector<Inequality> rounded_rows(size_t most);

  private:
    enum class Step { moved, optimal, infeasible };
    // Row r has the variable `count_ + r`, which makes its sum zero. The numbers go by variable.
    struct State {
        Vector<uint32_t> basic, suspects;  // by row; and the rows whose variables may be out of their ranges
        Vector<char> is_basic, is_suspect;
        Vector<double> values, reduced, weights;
    };

    // The tolerance follows the numbers in use, so that a huge cost that nobody pays does not blur the small ones.
    static constexpr double kLeastTolerance = 1e-9, kRelativeTolerance = 0x1p-44;
    void tolerate(double number) { tolerance_ = std::max(tolerance_, std::abs(number) * kRelativeTolerance); }

    void refactor();
    void find_reduced_costs();
    void find_values();
    void add_column(uint32_t variable, double times, Vector<double>& sum) const;
    bool run(double cutoff, size_t most_pivots, bool may_refactor);
    Step pivot(double cutoff);
    void suspect(uint32_t row);
    void suspect_all();
    uint32_t choose_leaving();
    void find_pivot_row(uint32_t row, double sign);
    uint32_t choose_entering(double& slope, double& length);
    void flip();
    void exchange(uint32_t row, uint32_t entering, double target, double sign);
    std::optional<Inequality> rounded(double sign, int64_t divisor) const;

    const Vector<Total> exact_costs_;
    const uint32_t count_;
    Meter& meter_ = Meter::current();
    Vector<double> costs_, low_, high_;
    double tolerance_ = kLeastTolerance;  // of a reduced cost
    Random random_{0};
    Vector<Inequality> rows_;
    Vector<uint32_t> idle_;  // by row
    Vector<Vector<Entry>> columns_;
    State state_, saved_;
    Basis basis_;
    bool is_factored_ = false, has_values_ = false;
    double inverse_weight_ = 0;  // the squared length of `inverse_row_`
    double ray_ = 0;             // if there is no solution: how much of `inverse_row_` the multipliers need to show it

    Vector<double> inverse_row_, column_, sums_;
    Vector<Entry> pivot_row_, candidates_, solved_;
    Vector<uint32_t> touched_, flipped_;
};

}  // namespace ao::optimize
