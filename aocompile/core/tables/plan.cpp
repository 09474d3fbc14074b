#include "tables/plan.hpp"

#include <cmath>

namespace ao::tables {
namespace {

constexpr double kHopeless = 62, kTooWideToSlice = 50;  // log2 of the entries of all tables, and of the steps
constexpr uint64_t kMostEdges = 5'000'000, kGreedySteps = 30'000'000;
constexpr double kOrderShare = 0.6;    // of the steps; the order decides most, and the joins make the best of it
constexpr double kTablesAtOnce = 2.5;  // of the largest size, in a pass up

Order stated_only(Order order, uint32_t count) {
    std::erase_if(order, [&](Variable variable) { return variable >= count; });
    return order;
}

// Long scopes are stars in every other try, since a chain makes one state of all their variables above a cut.
Order first_order(const Planner& planner, uint64_t steps, uint64_t seed) {
    const Planner graph = planner.with_stars(std::min<uint32_t>(planner.widest_within(kMostEdges), seed % 2 ? 8 : 64));
    const Order order = graph.eliminate({true, seed, kGreedySteps});
    return stated_only(steps ? graph.annealed(order, steps, seed, Goal::tables).first : order, planner.count());
}

double largest_table(const Program& program) {
    return std::ranges::max_element(program.slots, {}, &Program::Slot::entries)->entries;
}

// Slices until it fits. After each variable the joins adapt to what is left.
Plan fitted(Plan plan, uint64_t steps, uint64_t seed) {
    const Network& network = *plan.network;
    const Prices prices = plan.purpose.prices();
    const auto with = [&](JoinTree tree) {
        return Plan(plan.network, std::move(tree), plan.purpose, plan.order, plan.is_reusable);
    };
    const double most = plan.purpose.room / kTablesAtOnce;
    if (steps)
        plan = with(annealed(network, plan.tree, prices, plan.tree.sliced.empty() ? INFINITY : most, steps, seed));
    const double rounds = 1 + std::log2(std::max(plan.program.entries / plan.purpose.room, 1.0));
    while (!plan.fits() && plan.program.steps < std::exp2(kTooWideToSlice) && largest_table(plan.program) > 1) {
        JoinTree tree = plan.tree;
        const Variable variable = best_to_slice(network, tree, prices);
        if (variable == kNone || (plan.program.slices > 1e6 && largest_table(plan.program) < most / 1e3)) break;
        tree.sliced.push_back(variable);
        const double next = std::max(most, largest_table(plan.program) / 2);
        plan = with(steps ? annealed(network, std::move(tree), prices, next, steps / rounds, ++seed) : std::move(tree));
    }
    return plan;
}

std::optional<Plan> from_order(std::shared_ptr<const Network> network, const Purpose& purpose, Order order,
                               bool is_reusable, uint64_t steps, uint64_t seed) {
    const Planner planner = network->planner();
    if (steps) order = planner.annealed(order, steps * kOrderShare, seed, Goal::tables).first;
    if (planner.shape(planner.tree_of(order)).log2_entries > kHopeless) return {};
    return fitted(Plan(network, eliminating(*network, order), purpose, order, is_reusable), steps * (1 - kOrderShare),
                  seed);
}

}  // namespace

Plan::Plan(std::shared_ptr<const Network> tables, JoinTree joins, Purpose goal, Order start, bool reusable)
    : network(std::move(tables)),
      tree(in_lean_order(*network, joins)),
      purpose(std::move(goal)),
      program(*network, tree, purpose.question, purpose.prices(), purpose.wanted, purpose.room),
      order(std::move(start)),
      is_reusable(reusable) {}

std::optional<Plan> fresh_plan(const Problem& problem, const Purpose& purpose, const Plan* earlier, uint64_t steps,
                               uint64_t seed) {
    std::shared_ptr<const Network> network = earlier && earlier->is_reusable ? earlier->network : nullptr;
    const bool is_reusable = network || !has_long_parts(problem);
    Order order(problem.atoms.variable_count());
    std::iota(order.begin(), order.end(), 0);
    if (!is_reusable) order = first_order(Planner(problem), steps /= 2, seed);
    if (!network) {
        std::optional<Network> made = tabulate(problem, order);
        if (!made) return {};
        network = std::make_shared<const Network>(std::move(*made));
    }
    if (is_reusable) order = first_order(network->planner(), 0, 2 * seed);
    return from_order(network, purpose, std::move(order), is_reusable, steps, seed);
}

Plan varied_plan(const Plan& plan, uint64_t steps, uint64_t seed) {
    if (seed % 2)
        return from_order(plan.network, plan.purpose, plan.order, plan.is_reusable, steps, seed).value_or(plan);
    JoinTree tree = plan.tree;
    if (!tree.sliced.empty()) tree.sliced.erase(tree.sliced.begin() + mix(seed) % tree.sliced.size());
    return fitted(Plan(plan.network, std::move(tree), plan.purpose, plan.order, plan.is_reusable), steps, seed);
}

Plan finer_plan(Plan plan, double steps_a_slice, double overhead) {
    for (const double most = plan.program.steps * (1 + overhead);
         plan.program.steps > steps_a_slice * plan.program.slices;) {
        JoinTree tree = plan.tree;
        tree.sliced.push_back(best_to_slice(*plan.network, tree, plan.purpose.prices()));
        if (tree.sliced.back() == kNone) break;
        Plan finer(plan.network, std::move(tree), plan.purpose, plan.order, plan.is_reusable);
        if (finer.program.steps > most || !finer.fits()) break;
        plan = std::move(finer);
    }
    return plan;
}

}  // namespace ao::tables
