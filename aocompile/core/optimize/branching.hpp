// AND/OR branch-and-bound that maintains soft arc consistency. Each path of the pseudo tree between two forks is a
// cluster, within which the variables may be taken in any order, and a domain is split in two at each node.
//
// Budgets and outcomes are in the network's own costs, which are added up exactly when a cluster is assigned. The
// consistency only gives bounds.
#pragma once

#include <functional>

#include "optimize/consistency.hpp"
#include "optimize/contest.hpp"
#include "optimize/frontier.hpp"
#include "optimize/tree.hpp"

namespace ao::optimize {

class Branching {
  public:
    struct Options {
        bool existential, dynamic, caches;
    };
    // Called with a branch that is left unexplored, as the decisions from where `explore` started, and its bound.
    using Deferred = std::function<void(std::span<const Decision>, Cost)>;

    // `network` gives each assignment the same cost as that of the contest.
    Branching(Contest& contest, const Network& network, const Parents& parents, Options options);

    // Solves all independent parts of the network but the largest, which `explore` works on. False if that shows
    // that there is no better solution.
    bool start();
    // Searches for better solutions under some decisions. After so many failures, what is left is deferred.
    void explore(std::span<const Decision> decisions, uint64_t failures, const Deferred& defer);
    // Tightens the state that every `explore` starts from. False if there is no better solution.
    bool tighten();
    Cost lower() const { return bound(top_.offset, top_.spent); }
    Consistency& state() { return state_; }

    uint64_t replay_steps = 0;  // that `explore` has spent on its given decisions

  private:
    struct Cluster {
        Variable head;
        Scope variables;
        Vector<uint32_t> children, tables, chains;
        Vector<std::pair<uint32_t, uint32_t>> boundary;  // tables of the subproblem, and places of ancestors
    };
    // A subproblem that is being solved. Its bound is `spent` and what `offset` makes of the state's bound.
    struct Goal {
        const Cluster* cluster;
        Total offset;
        Cost spent, budget;
        Outcome best{kInfinite};
    };

    void make_clusters();
    Total own_bound(const Cluster& cluster) const;
    Cost bound(Total offset, Cost spent) const;
    Cost budget(const Goal& goal) const { return &goal == &top_ ? contest_.upper() : goal.budget; }
    Outcome solve(const Cluster& cluster, Cost budget);
    bool propagate(const Goal& goal);
    void apply(Decision decision) { state_.restrict(decision.variable, decision.low, decision.high, !decision.inside); }
    void descend(Goal& goal);
    void finish(Goal& goal);
    Variable choose_variable(const Cluster& cluster);
    Decision choose_values(Variable variable) const;

    Contest& contest_;
    const Network& network_;
    const Options options_;
    Meter& meter_ = Meter::current();
    const Tree tree_;
    Consistency state_;
    Recall recall_;
    Vector<Cluster> clusters_;
    Goal top_;
    Cost tightened_for_ = -1;
    Values values_;
    Variable last_conflict_ = kNone;
    Vector<Decision> path_;
    uint64_t failures_left_ = 0;
    const Deferred* defer_ = nullptr;
};

// One path of all variables in the order of their numbers, or one for each connected part.
Parents paths(const Network& network, bool by_part);

}  // namespace ao::optimize
