// Hybrid best-first search, from Allouche, de Givry, Katsirelos, Schiex and Zytnicki, "Anytime hybrid best-first search
// with tree decomposition for weighted CSP". Short depth-first searches start from the open branch of least bound, so
// the lower bound rises as the search goes, and an early mistake is not held on to.
#include "optimize/bounds.hpp"
#include "optimize/branching.hpp"
#include "optimize/strategies.hpp"

namespace ao::optimize {
namespace {

constexpr uint64_t kEndless = UINT64_MAX, kMostFailures = 1 << 14;
// An easy network is solved within these steps, before any costs are gathered.
constexpr uint64_t kPlainSteps = 1'000'000, kGatheringShare = 1;
constexpr Cost kLeastGain = 16;     // gathering goes on while a turn closes one part in so many of the gap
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
    // Sweeps over the whole network reach about the bound of virtual arc consistency. They take turns with the search,
    // which starts again from them whenever they reach more than it has by itself.
    Meter& meter = Meter::current();
    std::optional<Network> current, next;
    bool may_gather = options.shifts && contest.network().highest() >> kGatheringBits == 0;
    uint64_t due = kPlainSteps;
    const auto is_overtaken = [&] {
        if (!may_gather || meter.steps() < due) return false;
        const Cost reached = contest.lower_by(Strategy::consistency);
        const Network& last = next ? *next : current ? *current : contest.network();
        const Cost before = last.constant;
        next = gathered(last, kGatheringShare * due);
        contest.raise(Strategy::consistency, next->constant);
        due = meter.steps() + meter.steps() / 4;
        may_gather = next->constant - before > (contest.upper() - before) / kLeastGain;
        if (!may_gather && next->constant <= reached) next.reset();
        return next && next->constant > reached;
    };
    for (bool is_done = false; !is_done;) {
        current = std::exchange(next, {});
        Branching search(contest, current ? *current : contest.network(), parents,
                         {options.existential, options.dynamic, options.caches});
        is_done = !search.start() || search_best_first(contest, search, !options.dynamic, is_overtaken);
    }
    contest.close();
}

}  // namespace ao::optimize
