#include "optimize/branching.hpp"

namespace ao::optimize {
namespace {

constexpr uint32_t kLargestUnsplit = 10;

}  // namespace

Parents paths(const Network& network, bool by_part) {
    Scope leaders(network.count());
    if (by_part) std::iota(leaders.begin(), leaders.end(), 0);
    const auto leader = [&](Variable variable) {
        while (leaders[variable] != variable) variable = leaders[variable] = leaders[leaders[variable]];
        return variable;
    };
    const Lists<Variable> scopes = network.scopes();
    for (size_t scope = 0; scope < scopes.size(); ++scope) {
        for (Variable variable : scopes[scope]) leaders[leader(variable)] = leader(scopes[scope][0]);
    }
    Parents parents, last(network.count(), kNone);
    for (Variable variable = 0; variable < network.count(); ++variable) {
        parents.push_back(std::exchange(last[leader(variable)], variable));
    }
    return parents;
}

Branching::Branching(Contest& contest, const Network& network, const Parents& parents, Options options)
    : contest_(contest),
      network_(network),
      options_(options),
      tree_(network_, parents),
      state_(network_, tree_.place, options.existential),
      recall_(tree_),
      values_(network_.count()) {
    make_clusters();
    top_ = {&clusters_[0], 0, network_.constant, 0};
}

// The first cluster is that of the tree's extra root, and has no variables.
void Branching::make_clusters() {
    Vector<uint32_t> cluster_of(tree_.root + 1);
    clusters_.emplace_back().head = tree_.root;
    for (Variable variable : std::span(tree_.order).subspan(1)) {
        const Variable above = tree_.parent[variable];
        cluster_of[variable] = cluster_of[above];
        if (above == tree_.root || tree_.children[above].size() > 1) {
            clusters_[cluster_of[above]].children.push_back(cluster_of[variable] = clusters_.size());
            clusters_.emplace_back().head = variable;
        }
        if (tree_.sizes[variable] > 1) clusters_[cluster_of[variable]].variables.push_back(variable);
    }
    for (uint32_t table = 0; table < network_.tables.size(); ++table) {
        const Scope& scope = network_.tables[table].scope;
        const uint32_t own = cluster_of[tree_.lowest(scope)];
        clusters_[own].tables.push_back(table);
        for (uint32_t place = 0; place < scope.size(); ++place) {
            for (uint32_t below = own; below != cluster_of[scope[place]];
                 below = cluster_of[tree_.parent[clusters_[below].head]]) {
                clusters_[below].boundary.emplace_back(table, place);
                meter_.tick();
            }
        }
    }
    for (uint32_t chain = 0; chain < network_.chains.size(); ++chain) {
        clusters_[cluster_of[tree_.lowest(network_.chains[chain].scope)]].chains.push_back(chain);
    }
}

bool Branching::start() {
    if (!state_.propagate(Consistency::kHighestCeiling, {})) return false;
    contest_.raise(Strategy::consistency, lower());
    for (uint32_t number : clusters_[0].children) {
        const Cluster& part = clusters_[number];
        top_.offset -= own_bound(part);
        if (number == clusters_[0].children.back()) {
            top_ = {&part, own_bound(part) - state_.lower(), top_.spent, 0};
            break;
        }
        if (lower() >= contest_.upper()) return false;
        const Outcome outcome = solve(part, contest_.upper() - lower());
        if (!outcome.solved()) return false;
        recall_.unpack(outcome.record, values_);
        top_.spent = add(top_.spent, outcome.cost);
        contest_.raise(Strategy::consistency, lower());
    }
    return tighten();
}

bool Branching::tighten() {
    if (std::exchange(tightened_for_, contest_.upper()) == contest_.upper()) return true;
    state_.recheck_chains();
    return propagate(top_);
}

void Branching::explore(std::span<const Decision> decisions, uint64_t failures, const Deferred& defer) {
    const size_t mark = state_.mark();
    const uint64_t start = meter_.steps();
    failures_left_ = failures;
    defer_ = &defer;
    for (Decision decision : decisions) apply(decision);
    const bool is_open = propagate(top_);
    replay_steps += meter_.steps() - start;
    if (is_open) descend(top_);
    state_.undo(mark);
}

// What the state has gathered from a subproblem whose ancestors are assigned.
Total Branching::own_bound(const Cluster& cluster) const {
    Total total = 0;
    for (Variable variable : tree_.subtree(cluster.head)) total += state_.floor(variable);
    for (const auto& [table, place] : cluster.boundary) total += state_.moved(table, place);
    meter_.tick(1 + (tree_.weight[cluster.head] + cluster.boundary.size()) / 4);
    return total;
}

Cost Branching::bound(Total offset, Cost spent) const {
    return std::min<Total>((std::max<Total>(state_.lower() + offset, 0) << state_.shift()) + spent, kInfinite);
}

// A cached outcome must not depend on the budgets above it, so then only the cluster's own values are pruned.
bool Branching::propagate(const Goal& goal) {
    const Total ceiling = ((Total{budget(goal)} - goal.spent - 1) >> state_.shift()) + 1 - goal.offset;
    const bool whole = !options_.caches && goal.cluster->head != tree_.root;
    return state_.propagate(std::clamp<Total>(ceiling, 0, Consistency::kHighestCeiling),
                            whole ? tree_.subtree(goal.cluster->head) : goal.cluster->variables);
}

Outcome Branching::solve(const Cluster& cluster, Cost budget) {
    const size_t mark = state_.mark();
    Goal goal{&cluster, own_bound(cluster) - state_.lower(), 0, budget};
    if (propagate(goal)) descend(goal);
    state_.undo(mark);
    return goal.best.solved() ? goal.best : Outcome{budget};
}

// The second branch of each node is the next turn of the loop, and is undone by the caller.
void Branching::descend(Goal& goal) {
    const bool is_top = &goal == &top_;
    const size_t depth = path_.size();
    for (bool is_open = true; is_open;) {
        const Variable variable = choose_variable(*goal.cluster);
        if (variable == kNone) {
            finish(goal);
            break;
        }
        const Decision decision = choose_values(variable);
        const size_t mark = state_.mark();
        path_.push_back(decision);
        apply(decision);
        ++contest_.nodes;
        if (propagate(goal)) {
            if (last_conflict_ == variable && decision.low == decision.high) last_conflict_ = kNone;
            descend(goal);
        } else {
            last_conflict_ = variable;
        }
        state_.undo(mark);
        path_.back() = decision.opposite();
        if (is_top && failures_left_ == 0) {
            (*defer_)(path_, lower());
            break;
        }
        failures_left_ -= is_top;
        apply(decision.opposite());
        contest_.nodes += state_.size(variable) == 1;
        is_open = propagate(goal);
    }
    path_.resize(depth);
}

// The AND node below an assigned cluster.
void Branching::finish(Goal& goal) {
    const Cluster& cluster = *goal.cluster;
    for (Variable variable : cluster.variables) values_[variable] = state_.live(variable)[0];
    Total total = goal.spent;
    for (uint32_t table : cluster.tables) total += network_.tables[table].view().at(network_.sizes, values_);
    for (uint32_t chain : cluster.chains) total += network_.cost_of(network_.chains[chain], values_);
    meter_.tick(10 + cluster.tables.size() + 4 * cluster.chains.size());
    Vector<Outcome> below;
    const auto key = [&](const Cluster& child) {
        const bool is_cached = options_.caches && !tree_.is_wide[child.head];
        return is_cached ? std::optional(recall_.key(child.head, values_)) : std::nullopt;
    };
    for (uint32_t number : cluster.children) {
        const Cluster& child = clusters_[number];
        Outcome& known = below.emplace_back(key(child) ? recall_.find(*key(child)) : Outcome{0});
        if (!known.solved()) known.cost = std::max(known.cost, bound(own_bound(child) - state_.lower(), 0));
        total += known.cost;
    }
    const size_t mark = recall_.mark();
    Vector<Record> records;
    for (size_t place = 0; place < below.size() && total < budget(goal); ++place) {
        if (const Cluster& child = clusters_[cluster.children[place]]; !below[place].solved()) {
            total -= below[place].cost;
            below[place] = solve(child, budget(goal) - total);
            total += below[place].cost;
            if (key(child)) recall_.remember(*key(child), below[place]);
        }
        records.push_back(below[place].record);
    }
    if (total >= budget(goal)) return recall_.release(mark);
    goal.best = {goal.budget = total, recall_.record(cluster.variables, values_, records)};
    if (&goal != &top_) return;
    recall_.unpack(goal.best.record, values_);
    contest_.offer(values_);
}

// The variable that failed last, or else the one with the fewest values for its conflicts.
Variable Branching::choose_variable(const Cluster& cluster) {
    Variable best = kNone;
    std::pair<double, Cost> highest{-1, 0};
    meter_.tick(1 + cluster.variables.size() / 8);
    for (Variable variable : cluster.variables) {
        if (state_.size(variable) == 1) continue;
        if (!options_.dynamic || variable == last_conflict_) return variable;
        const std::pair score((state_.conflicts(variable) + 1.0) / state_.size(variable), state_.dearest(variable));
        if (score > highest) highest = score, best = variable;
    }
    return best;
}

// The best solution's value if it is alive. A large domain is halved, since neighbouring values are often alike.
Decision Branching::choose_values(Variable variable) const {
    uint32_t value = state_.preferred(variable);
    if (!options_.dynamic) return {variable, value, value, true};
    if (contest_.best() && state_.has(variable, (*contest_.best())[variable])) value = (*contest_.best())[variable];
    if (state_.size(variable) <= kLargestUnsplit) return {variable, value, value, true};
    const auto [low, high] = std::ranges::minmax(state_.live(variable));
    const uint32_t middle = low + (high - low) / 2;
    return {variable, 0, middle, value <= middle};
}

}  // namespace ao::optimize
