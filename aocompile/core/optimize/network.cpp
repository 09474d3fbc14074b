#include "optimize/network.hpp"

#include "optimize/condition.hpp"

namespace ao::optimize {

Cost Network::cost_of(const Chain& chain, const Values& values) const {
    if (chain.condition) return chain.condition->holds(values) ? 0 : kInfinite;
    Cost cost = 0;
    for (Ref node = chain.root; node != kEmpty;) {
        const Edge edge = nodes->store.follow(node, values[nodes->store.first(node)]);
        if (edge.dead()) return kInfinite;
        cost = add(cost, edge.cost);
        node = edge.set;
    }
    return cost;
}

Cost Network::cost_of(const Values& values) const {
    Cost cost = constant;
    for (const Table& table : tables) cost = add(cost, table.view().at(sizes, values));
    for (const Chain& chain : chains) cost = add(cost, cost_of(chain, values));
    Meter::current().tick(tables.size() + 4 * chains.size());
    return cost;
}

Total Network::highest() const {
    Total total = constant;
    for (const Table& table : tables) {
        Cost most = 0;
        for (Cost cost : table.costs) most = std::max(most, cost == kInfinite ? 0 : cost);
        total += most;
        Meter::current().tick(1 + table.costs.size() / 16);
    }
    for (const Chain& chain : chains) total += chain.highest;
    return total;
}

Lists<Variable> Network::scopes() const {
    Lists<Variable> scopes;
    for (const Table& table : tables) {
        if (table.scope.size() > 1) scopes.add(table.scope);
    }
    for (const Chain& chain : chains) scopes.add(chain.scope);
    return scopes;
}

Vector<Vector<uint32_t>> Network::tables_by_variable() const {
    Vector<Vector<uint32_t>> lists(count());
    for (uint32_t table = 0; table < tables.size(); ++table) {
        for (Variable variable : tables[table].scope) lists[variable].push_back(table);
    }
    return lists;
}

Vector<bool> Network::chained() const {
    Vector<bool> flags(count());
    for (const Chain& chain : chains) {
        for (Variable variable : chain.scope) flags[variable] = true;
    }
    return flags;
}

}  // namespace ao::optimize
