// Hybrid best-first search, from Allouche, de Givry, Katsirelos, Schiex and Zytnicki, "Anytime hybrid best-first search
// with tree decomposition for weighted CSP". Short depth-first searches start from the open branch of least bound, so
// the lower bound rises as the search goes, and an early mistake is not held on to.
#include "optimize/bounds.hpp"
#include "optimize/branching.hpp"
#include "optimize/strategies.hpp"

namespace ao::optimize {
namespace {

constexpr uint64_t kEndless = UINT64_MAX, kMostFailures = 1 << 14;
// An easy network is solved within the first, and the second is the most that gathering costs may take.
constexpr uint64_t kPlainSteps = 300'000, kGatheringSteps = 50'000'000;
constexpr int kGatheringBits = 62;  // with larger totals, a finite cost might become infinite

// Returns whether the search was complete. `gives_way` is asked before each dive.
bool search_best_first(Contest& contest, Branching& search, bool is_depth_first,
                       const std::function<bool()>& gives_way) {
    const size_t allowance = std::min<uint64_t>(free_bytes() / 16, 1 << 30);
    Meter& meter = Meter::current();
    Frontier frontier;
    frontier.push({0, 0, kNone}, {}, search.lower());
    Vector<Decision> decisions;
    uint64_t failures = 1;
    while (!frontier.empty() && frontier.lower() < contest.upper() && search.tighten()) {
        contest.raise(Strategy::consistency, std::max(frontier.lower(), search.lower()));
        if (gives_way()) return false;
        const Frontier::Branch branch = frontier.pop(decisions);
        const bool to_the_end = is_depth_first || frontier.bytes() > allowance;
        search.explore(decisions, to_the_end ? kEndless : failures,
                       [&](std::span<const Decision> path, Cost lower) { frontier.push(branch, path, lower); });
        // Getting back to a branch is to take between a twentieth and a tenth of the time.
        if (10 * search.replay_steps > meter.steps()) failures = std::min(2 * failures, kMostFailures);
        if (20 * search.replay_steps < meter.steps()) failures = (failures + 1) / 2;
    }
    return true;
}

}  // namespace

void search_with_consistency(Contest& contest, const ConsistencyOptions& options) {
    const Parents parents = options.tree ? *options.tree : paths(contest.network(), true);
    std::optional<Network> shifted;
    const auto search = [&](const Network& network, const std::function<bool()>& gives_way) {
        Branching branching(contest, network, parents, {options.existential, options.dynamic, options.caches});
        return !branching.start() || search_best_first(contest, branching, !options.dynamic, gives_way);
    };
    // Sweeps over the whole network reach about the bound of virtual arc consistency. The search starts again from
    // them if that is more than it has reached by itself.
    bool may_shift = options.shifts && contest.network().highest() >> kGatheringBits == 0;
    const auto shift = [&] {
        if (!may_shift || Meter::current().steps() < kPlainSteps) return false;
        may_shift = false;
        const Cost reached = contest.lower_by(Strategy::consistency);
        shifted = gathered(contest.network(), kGatheringSteps,
                           [&](Cost lower) { contest.raise(Strategy::consistency, lower); });
        if (shifted->constant <= reached) shifted.reset();
        return shifted.has_value();
    };
    if (!search(contest.network(), shift)) search(*shifted, shift);
    contest.close();
}

}  // namespace ao::optimize
