// Branch-and-cut on the linear relaxation. Each dive starts from the open branch of least bound. The column to branch
// on is the one whose branches have raised the bound most, which is tried out until it is known (Achterberg, Koch and
// Martin, "Branching rules revisited").
#include <cmath>

#include "optimize/frontier.hpp"
#include "optimize/relaxation.hpp"
#include "optimize/strategies.hpp"

namespace ao::optimize {
namespace {

constexpr double kWhole = 1e-6;
// Rounds of cuts end after so many that close less than kSlowGain of the gap.
constexpr size_t kRootPatience = 30, kBranchPatience = 1, kMostRounds = 300;
constexpr double kSlowGain = 0.01;
constexpr size_t kPivotsPerReport = 500, kProbePivots = 20, kMostProbes = 8, kTrustedAfter = 2;
constexpr uint32_t kIdleRounds = 2, kRoundsPerGuess = 4, kRoundedRows = 30;

class Cutting {
  public:
    Cutting(Contest& contest, const Relaxation& relaxation)
        : contest_(contest),
          relaxation_(relaxation),
          simplex_(relaxation.costs),
          separator_(relaxation),
          gains_(2 * relaxation.value_columns()) {
        for (const Inequality& row : relaxation.first_rows) simplex_.add(row);
    }

    void run() {
        if (!solve(true) || !cut(true)) return;
        const Simplex::Proof root = proof_;
        frontier_.push({0, 0, kNone}, {}, lower_);
        for (Vector<Decision> decisions; !frontier_.empty() && frontier_.lower() < ceiling();) {
            contest_.raise(Strategy::cutting, frontier_.lower());
            const Frontier::Branch branch = frontier_.pop(decisions);
            for (uint32_t column = 0; column < relaxation_.costs.size(); ++column) simplex_.set_range(column, 0, 1);
            fix_dear_columns(root);
            if (std::ranges::all_of(decisions, [&](Decision decision) { return apply(decision); })) dive(branch);
        }
    }

  private:
    // The mean rise of the objective, for each unit by which a column was moved.
    struct Gain {
        void add(double rise) { sum += rise, ++count; }
        double sum = 0;
        size_t count = 0;
    };

    // A branch with this bound holds nothing of interest.
    Cost ceiling() const { return contest_.upper() - (contest_.best() ? contest_.resolution() : 0); }
    Total exact_cutoff() const { return Total{ceiling() - 1} * (1 << kPlaces) - relaxation_.constant; }
    // A little higher, so that the proof still holds after its rounding.
    double cutoff() const { return std::ldexp(double(exact_cutoff()), -kPlaces) + 0.05 + contest_.resolution() / 2; }
    bool is_fractional(uint32_t column) const { return std::abs(simplex_.value(column) - 0.5) < 0.5 - kWhole; }

    bool apply(Decision decision) {
        const double value = decision.inside;
        if (simplex_.is_fixed(decision.variable)) return simplex_.value(decision.variable) == value;
        return simplex_.set_range(decision.variable, value, value), true;
    }

    // Whether the branch is still open.
    bool prove() {
        proof_ = simplex_.prove();
        lower_ = std::clamp<Total>((proof_.bound + relaxation_.constant + (1 << kPlaces) - 1) >> kPlaces, 0, kInfinite);
        return lower_ < ceiling();
    }

    // Pivots that lead nowhere are given up. The branch is then split with the bound that it has.
    bool solve(bool is_root) {
        for (size_t pivots = 0; pivots <= 4 * simplex_.row_count(); pivots += kPivotsPerReport) {
            is_optimal_ = simplex_.solve(cutoff(), kPivotsPerReport);
            if (!prove()) return false;
            if (is_root) contest_.raise(Strategy::cutting, lower_);
            if (is_optimal_) break;
        }
        return true;
    }

    bool is_whole() const {
        for (uint32_t column = 0; column < relaxation_.value_columns(); ++column) {
            if (is_fractional(column)) return false;
        }
        return true;
    }

    // Adds cuts to a solved program, and solves it again, until that stops paying. Returns whether the branch is open.
    bool cut(bool is_root) {
        double before = -INFINITY, start = simplex_.objective();
        for (size_t patience = is_root ? kRootPatience : kBranchPatience, rounds = 0;; ++rounds) {
            const double now = simplex_.objective();
            const bool whole = is_whole();
            if (whole || (is_root && rounds % kRoundsPerGuess == 0)) offer_nearest();
            if (lower_ >= ceiling()) return false;
            const double scale = std::min(cutoff() - now, is_root ? (now - start) / 8 : INFINITY);
            if (!whole && now - before <= kSlowGain * scale && !--patience) return true;
            if (!is_optimal_ || rounds == kMostRounds) return true;
            Vector<Inequality> cuts = separator_.separate(simplex_);
            if (is_root && cuts.empty()) {
                cuts = simplex_.rounded_rows(kRoundedRows);
                for (const Inequality& row : cuts) separator_.remember(row);
            }
            if (cuts.empty()) return true;
            if (now > before) simplex_.drop_idle_rows(kIdleRounds);
            for (Inequality& row : cuts) simplex_.add(std::move(row));
            before = now;
            if (!solve(is_root)) return false;
        }
    }

    void offer_nearest() {
        const Network& network = contest_.network();
        Values values(network.count());
        for (Variable variable = 0; variable < network.count(); ++variable) {
            const uint32_t first = relaxation_.first[variable], size = network.sizes[variable];
            if (size == 2) values[variable] = simplex_.value(first) > 0.5;
            for (uint32_t value = 1; value < size && size > 2; ++value) {
                if (simplex_.value(first + value) > simplex_.value(first + values[variable])) values[variable] = value;
            }
        }
        contest_.offer(values);
    }

    void fix_dear_columns(const Simplex::Proof& proof) {
        const Total room = exact_cutoff() - proof.bound;
        for (uint32_t column = 0; column < proof.reduced.size(); ++column) {
            const Total reduced = proof.reduced[column];
            if (reduced > room || -reduced > room) apply({column, 1, 1, reduced < 0});
        }
        Meter::current().tick(proof.reduced.size() / 4);
    }

    void dive(Frontier::Branch branch) {
        for (bool is_open = solve(false); is_open && cut(false);) {
            const double start = simplex_.objective();
            fix_dear_columns(proof_);
            const uint32_t column = choose_column(start);
            if (column == kNone) return offer_nearest();
            const double value = simplex_.value(column);
            const Decision decision{column, 1, 1, value >= 0.5}, other = decision.opposite();
            frontier_.push(branch, {&other, 1}, lower_);
            branch = frontier_.extended(branch, {&decision, 1}, lower_);
            apply(decision);
            ++contest_.nodes;
            is_open = solve(false);
            learn(column, decision.inside, value, (is_open ? simplex_.objective() : cutoff()) - start);
        }
    }

    void learn(uint32_t column, uint32_t side, double value, double rise) {
        const double moved = std::abs(side - value);
        if (rise < 0 || moved < kWhole || moved > 1 - kWhole) return;
        gains_[2 * column + side].add(rise / moved);
        all_gains_.add(rise / moved);
    }

    double score(uint32_t column) const {
        const auto expected = [&](uint32_t side) {
            const Gain& gain = gains_[2 * column + side].count ? gains_[2 * column + side] : all_gains_;
            return (gain.count ? gain.sum / gain.count : 1) * std::abs(side - simplex_.value(column));
        };
        return (expected(0) + kWhole) * (expected(1) + kWhole);
    }

    // If no column is fractional, any that is open will do.
    uint32_t choose_column(double start) {
        Vector<std::pair<double, uint32_t>> ranked;
        uint32_t best = kNone;
        for (uint32_t column = 0; column < relaxation_.value_columns(); ++column) {
            if (!simplex_.is_fixed(column)) best = column;
            if (is_fractional(column)) ranked.emplace_back(-score(column), column);
        }
        std::ranges::sort(ranked);
        Meter::current().tick(relaxation_.value_columns() / 4 + 8 * ranked.size());
        double highest = 0;
        size_t probes = kMostProbes;
        for (auto [negated, column] : ranked) {
            double own = -negated;
            if (std::min(gains_[2 * column].count, gains_[2 * column + 1].count) < kTrustedAfter) {
                if (probes-- == 0) break;
                own = 1;
                for (uint32_t side : {0, 1}) {
                    const double rise = std::max(0.0, simplex_.probe(column, side, cutoff(), kProbePivots) - start);
                    learn(column, side, simplex_.value(column), rise);
                    own *= rise + kWhole;
                }
            }
            if (own > highest) highest = own, best = column;
        }
        return best;
    }

    Contest& contest_;
    const Relaxation& relaxation_;
    Simplex simplex_;
    Separator separator_;
    Frontier frontier_;
    Simplex::Proof proof_;  // of the current branch
    Cost lower_ = 0;
    bool is_optimal_ = false;
    Vector<Gain> gains_;  // by column and side
    Gain all_gains_;
};

}  // namespace

void search_with_cuts(Contest& contest) {
    const std::optional<Relaxation> relaxation = relax(contest.network());
    if (!relaxation) return;
    Cutting(contest, *relaxation).run();
    contest.close();
}

}  // namespace ao::optimize
