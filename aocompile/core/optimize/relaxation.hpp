// A network as a linear program. Each value is a column that is 1 if the variable has it, but a variable of two values
// has one column for both. The inequalities are far too many to list, so most are found only when a solution of the
// program breaks them.
#pragma once

#include <optional>

#include "optimize/network.hpp"
#include "optimize/simplex.hpp"

namespace ao::optimize {

// Twice a column, plus one if it stands for 1 minus the column.
using Indicator = uint32_t;

// At most `most` of the indicators are 1.
Inequality at_most(std::span<const Indicator> indicators, int64_t most);

struct Relaxation {
    // The column is 1 if the two other columns differ.
    struct Difference {
        uint32_t column, one, other;
    };

    Indicator indicator(Variable variable, uint32_t value) const {
        return first[variable + 1] - first[variable] == 1 ? 2 * first[variable] + !value
                                                          : 2 * (first[variable] + value);
    }
    uint32_t value_columns() const { return first.back(); }

    Vector<uint32_t> first;  // by variable: its first column
    Total constant = 0;      // this and the costs have kPlaces binary places
    Vector<Total> costs;
    Vector<Inequality> first_rows, later_rows;  // in the program from the start, or once they are broken
    Lists<Indicator> conflicts;                 // by indicator of a value: those that cannot be 1 with it
    Vector<Difference> differences;
};

// Nothing if the program would be too large to be of use, or a chain is not a clause.
std::optional<Relaxation> relax(const Network& network);

// Finds inequalities that hold for all solutions of the network, and that a point breaks.
class Separator {
  public:
    explicit Separator(const Relaxation& relaxation);
    Vector<Inequality> separate(const Simplex& point);
    // Has `separate` try this one too from now on.
    void remember(Inequality row) { remembered_.push_back(std::move(row)); }

  private:
    struct Neighbour {
        uint32_t column, difference;
    };

    void find_cliques();
    void grow(Vector<Indicator>& clique, Vector<Indicator> candidates, const Lists<Indicator>& conflicts);
    void find_cycles(size_t reach);
    void find_cycle(uint32_t start, size_t reach);
    void keep_if_broken(const Inequality& row);

    const Relaxation& relaxation_;
    Meter& meter_ = Meter::current();
    Lists<Neighbour> neighbours_;  // by column of a value
    Vector<double> shares_;        // by indicator
    Vector<Inequality> remembered_, found_;
    // By indicator, which on a path is a column and the parity so far:
    Vector<uint64_t> stamps_;
    Vector<double> distances_;
    Vector<std::pair<Indicator, Indicator>> arrivals_;  // from where, and by which indicator of a difference
    uint64_t stamp_ = 0;
};

}  // namespace ao::optimize
