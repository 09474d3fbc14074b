// Two kinds of inequality see what no single table does. Of values that all conflict with each other, a clique, at most
// one is taken. And around a cycle of Boolean variables, an even number of neighbours differ (Barahona and Mahjoub, "On
// the cut polytope").
#include <queue>

#include "optimize/relaxation.hpp"

namespace ao::optimize {
namespace {

constexpr double kLeastExcess = 0.01, kLeastShare = 1e-6;
// Short cycles keep the program sparse, so each step costs a little, and the search for one first stays near.
constexpr double kStepCost = 1e-3;
constexpr size_t kNear = 40, kFar = 1000;

}  // namespace

Separator::Separator(const Relaxation& relaxation)
    : relaxation_(relaxation),
      shares_(2 * relaxation.costs.size()),
      stamps_(2 * relaxation.value_columns()),
      distances_(stamps_.size()),
      arrivals_(stamps_.size()) {
    neighbours_ = Lists<Neighbour>::gather(relaxation.value_columns(), [&](auto put) {
        for (auto [column, one, other] : relaxation.differences) put(one, {other, column}), put(other, {one, column});
    });
}

Vector<Inequality> Separator::separate(const Simplex& point) {
    for (uint32_t column = 0; column < relaxation_.costs.size(); ++column) {
        shares_[2 * column] = point.value(column), shares_[2 * column + 1] = 1 - point.value(column);
    }
    meter_.tick(shares_.size() / 8);
    for (const Inequality& row : relaxation_.later_rows) keep_if_broken(row);
    for (const Inequality& row : remembered_) keep_if_broken(row);
    if (relaxation_.conflicts.total()) find_cliques();
    const size_t before = found_.size();
    find_cycles(kNear);
    if (found_.size() == before) find_cycles(kFar);
    // The same one is often found from several of its variables.
    Map<Vector<Indicator>, bool> seen;
    std::erase_if(found_, [&](const Inequality& row) {
        Vector<Indicator> key;
        for (auto [column, value] : row.terms) key.push_back(2 * column + (value < 0));
        meter_.tick(20 + key.size());
        return !seen.try_emplace(std::move(key), true).second;
    });
    return std::exchange(found_, {});
}

void Separator::keep_if_broken(const Inequality& row) {
    double sum = 0;
    for (auto [column, value] : row.terms) sum += value * shares_[2 * column];
    meter_.tick(1 + row.terms.size() / 8);
    if (sum > row.most + kLeastExcess) found_.push_back(row);
}

// A clique is grown greedily from each value of the point. One that is broken then takes in the other values too.
void Separator::find_cliques() {
    const Lists<Indicator>& all = relaxation_.conflicts;
    Vector<Indicator> used, clique;
    for (Indicator own = 0; own < all.size(); ++own) {
        if (shares_[own] > kLeastShare && !all[own].empty()) used.push_back(own), meter_.tick(4 + all[own].size() / 3);
    }
    std::ranges::stable_sort(used, std::greater(), [&](Indicator own) { return shares_[own]; });
    const auto among_used = Lists<Indicator>::gather(all.size(), [&](auto put) {
        for (Indicator own : used) {
            for (Indicator other : all[own]) {
                if (shares_[other] > kLeastShare) put(other, own);
            }
        }
    });
    Vector<bool> is_covered(all.size());
    for (Indicator seed : used) {
        if (is_covered[seed]) continue;
        clique = {seed};
        grow(clique, {among_used[seed].begin(), among_used[seed].end()}, among_used);
        double sum = 0;
        for (Indicator own : clique) sum += shares_[own];
        if (sum <= 1 + kLeastExcess) continue;
        for (Indicator own : clique) is_covered[own] = true;
        Vector<Indicator> candidates(clique.begin() + 1, clique.end());
        std::ranges::copy_if(all[seed], std::back_inserter(candidates),
                             [&](Indicator own) { return shares_[own] <= kLeastShare; });
        clique = {seed};
        grow(clique, std::move(candidates), all);
        keep_if_broken(at_most(clique, 1));
    }
}

// Takes, in their order, the candidates that conflict with all those taken before.
void Separator::grow(Vector<Indicator>& clique, Vector<Indicator> candidates, const Lists<Indicator>& conflicts) {
    while (!candidates.empty()) {
        const auto rivals = conflicts[clique.emplace_back(candidates[0])];
        ++stamp_;
        for (Indicator rival : rivals) stamps_[rival] = stamp_;
        meter_.tick(3 + (rivals.size() + candidates.size()) / 6);
        std::erase_if(candidates, [&](Indicator own) { return stamps_[own] != stamp_; });
    }
}

// The inequalities of the single differences imply those of all cycles through a column that is 0 or 1.
void Separator::find_cycles(size_t reach) {
    for (uint32_t column = 0; column < neighbours_.size(); ++column) {
        const double share = std::min(shares_[2 * column], shares_[2 * column + 1]);
        if (neighbours_[column].size() > 1 && share > kLeastShare) find_cycle(column, reach);
    }
}

// The shortest way back to the start that claims an odd number of differences. A step is as long as its claim is false.
void Separator::find_cycle(uint32_t start, size_t reach) {
    using Open = std::pair<double, Indicator>;
    std::priority_queue<Open, Vector<Open>, std::greater<>> open;
    open.emplace(0, 2 * start);
    stamps_[2 * start] = ++stamp_, distances_[2 * start] = 0;
    while (!open.empty() && reach) {
        const auto [distance, at] = open.top();
        open.pop();
        if (distance > distances_[at]) continue;
        --reach;
        if (stamps_[at ^ 1] == stamp_ && distance + distances_[at ^ 1] < 1 - kLeastExcess) {
            Vector<Indicator> claims;
            for (Indicator end : {at, at ^ 1}) {
                for (; end != 2 * start; end = arrivals_[end].first) claims.push_back(arrivals_[end].second);
            }
            // Where both ways begin alike, the cycle is what comes after.
            std::ranges::sort(claims);
            Vector<Indicator> cycle;
            for (Indicator claim : claims)
                !cycle.empty() && cycle.back() == claim ? cycle.pop_back() : cycle.push_back(claim);
            return keep_if_broken(at_most(cycle, cycle.size() - 1));
        }
        meter_.tick(6 + 2 * neighbours_[at / 2].size());
        for (auto [column, difference] : neighbours_[at / 2]) {
            if (std::min(shares_[2 * column], shares_[2 * column + 1]) <= kLeastShare) continue;
            for (uint32_t differs : {0, 1}) {
                const Indicator next = 2 * column + (at % 2 ^ differs), claim = 2 * difference + !differs;
                const double further = distance + shares_[claim ^ 1] + kStepCost;
                if (further >= 1 || (stamps_[next] == stamp_ && distances_[next] <= further)) continue;
                stamps_[next] = stamp_, distances_[next] = further, arrivals_[next] = {at, claim};
                open.emplace(further, next);
            }
        }
    }
}

}  // namespace ao::optimize
