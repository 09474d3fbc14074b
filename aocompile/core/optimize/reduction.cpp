// What is done once before any search: arc consistency on the forbidden entries, dead-end elimination, and the cheap
// eliminations of variables. The variables of chains keep their values, and stay.

#include "optimize/network.hpp"

namespace ao::optimize {
namespace {

constexpr double kEliminationEntries = 1 << 18;

using Flags = Vector<Vector<bool>>;

// Forbids every entry that has a value without support.
Flags supported_values(Network& network) {
    Flags alive;
    for (uint32_t size : network.sizes) alive.emplace_back(size, true);
    const auto tables = network.tables_by_variable();
    Vector<uint32_t> pending(network.tables.size());
    std::iota(pending.begin(), pending.end(), 0);
    Vector<bool> is_pending(pending.size(), true);
    Vector<char> seen;
    while (!pending.empty()) {
        Table& table = network.tables[pending.back()];
        is_pending[pending.back()] = false;
        pending.pop_back();
        if (std::ranges::find(table.costs, kInfinite) == table.costs.end()) continue;
        for (size_t place = 0; place < table.scope.size(); ++place) {
            const Variable variable = table.scope[place];
            seen.assign(network.sizes[variable], false);
            each_entry(table, place, network.sizes,
                       [&](uint32_t value, Cost cost) { seen[value] |= cost != kInfinite; });
            if (std::ranges::equal(seen, alive[variable], {}, [](char flag) { return bool(flag); })) continue;
            alive[variable].assign(seen.begin(), seen.end());
            for (uint32_t other : tables[variable]) {
                Table& neighbour = network.tables[other];
                const size_t own = std::ranges::find(neighbour.scope, variable) - neighbour.scope.begin();
                each_entry(neighbour, own, network.sizes, [&](uint32_t value, Cost& cost) {
                    if (!seen[value]) cost = kInfinite;
                });
                if (!is_pending[other]) pending.push_back(other);
                is_pending[other] = true;
            }
        }
    }
    return alive;
}

void copy_kept(const Table& from, const Network& network, const Vector<Values>& kept, size_t depth, size_t entry,
               Cost*& to) {
    if (depth == from.scope.size()) return void(*to++ = from.costs[entry]);
    const Variable variable = from.scope[depth];
    for (uint32_t value : kept[variable]) {
        copy_kept(from, network, kept, depth + 1, entry * network.sizes[variable] + value, to);
    }
}

// Adds up tables of one scope, moves the least cost of each to the constant, and drops those that are then all zero.
void tidy(Network& network) {
    Map<Scope, size_t> places;
    Vector<Table> tables;
    for (Table& table : network.tables) {
        if (table.costs.empty()) continue;
        Meter::current().tick(20 + table.costs.size() / 4);
        const auto [place, is_new] = places.try_emplace(table.scope, tables.size());
        if (is_new) {
            tables.push_back(std::move(table));
        } else {
            std::ranges::transform(tables[place->second].costs, table.costs, tables[place->second].costs.begin(), add);
        }
    }
    network.tables.clear();
    for (Table& table : tables) {
        const auto [least, most] = std::ranges::minmax(table.costs);
        network.constant = add(network.constant, least);
        if (least == most) continue;
        for (Cost& cost : table.costs) cost -= cost == kInfinite ? 0 : least;
        network.tables.push_back(std::move(table));
    }
}

}  // namespace

void Reduction::drop_values(Network& network, Cost limit, bool by_dominance) {
    for (Table& table : network.tables)
        std::ranges::replace_if(table.costs, [&](Cost c) { return c >= limit; }, kInfinite);
    const Flags alive = supported_values(network);
    const Vector<bool> stays = network.chained();
    kept_.resize(network.count());
    for (Variable variable = 0; variable < network.count(); ++variable) {
        for (uint32_t value = 0; value < network.sizes[variable]; ++value) {
            if (alive[variable][value] || stays[variable]) kept_[variable].push_back(value);
        }
        if (kept_[variable].empty()) kept_[variable].push_back(0);
    }
    if (by_dominance) replacements_ = drop_dominated(network, kept_);
    for (const Values& kept : kept_) sizes_.push_back(kept.size());
    for (Table& table : network.tables) {
        Scope scope = table.scope;
        std::erase_if(scope, [&](Variable variable) { return sizes_[variable] == 1; });
        if (scope == table.scope && entries(scope, sizes_) == table.costs.size()) continue;
        Table smaller = filled(scope, sizes_, 0);
        Cost* next = smaller.costs.data();
        copy_kept(table, network, kept_, 0, 0, next);
        table = std::move(smaller);
    }
    network.sizes = sizes_;
    tidy(network);
}

void Reduction::eliminate(Network& network) {
    auto tables = network.tables_by_variable();
    const Vector<bool> stays = network.chained();
    Tabulator tabulator(sizes_);
    Scope pending(network.count());
    std::iota(pending.begin(), pending.end(), 0);
    Vector<bool> is_pending(network.count(), true);
    for (size_t next = 0; next < pending.size(); ++next) {
        const Variable variable = pending[next];
        is_pending[variable] = false;
        if (stays[variable] || network.sizes[variable] == 1) continue;
        std::erase_if(tables[variable], [&](uint32_t table) { return network.tables[table].costs.empty(); });
        Scope others;
        Vector<TableView> parts;
        size_t widest = 3;
        for (uint32_t table : tables[variable]) {
            parts.push_back(network.tables[table].view());
            others.insert(others.end(), parts.back().scope.begin(), parts.back().scope.end());
            widest = std::max(widest, parts.back().scope.size());
        }
        Meter::current().tick(10 + others.size());
        std::ranges::sort(others);
        others.erase(std::unique(others.begin(), others.end()), others.end());
        if (others.size() > widest || entries(others, sizes_) > kEliminationEntries) continue;
        std::erase(others, variable);
        Scope scope = others;
        scope.push_back(variable);
        eliminated_.push_back(tabulator.sum(parts, scope));
        for (uint32_t table : tables[variable]) network.tables[table] = {};
        for (Variable other : others) {
            tables[other].push_back(network.tables.size());
            if (!is_pending[other]) pending.push_back(other);
            is_pending[other] = true;
        }
        const TableView whole = eliminated_.back().view();
        network.tables.push_back(tabulator.minimise({&whole, 1}, scope, others));
        network.sizes[variable] = 1;
    }
    tidy(network);
}

Values Reduction::reduce(Values values) const {
    for (const auto& [variable, worse, better] : replacements_) {
        if (values[variable] == worse) values[variable] = better;
    }
    for (Variable variable = 0; variable < values.size(); ++variable) {
        const Values& kept = kept_[variable];
        values[variable] = (std::ranges::lower_bound(kept, values[variable]) - kept.begin()) % kept.size();
    }
    for (const Table& table : eliminated_) values[table.scope.back()] = 0;
    return values;
}

Values Reduction::restore(Values values) const {
    for (auto table = eliminated_.rbegin(); table != eliminated_.rend(); ++table) {
        size_t entry = 0;
        for (Variable variable : table->scope) entry = entry * sizes_[variable] + values[variable];
        const std::span row(table->costs.data() + entry, sizes_[table->scope.back()]);
        values[table->scope.back()] = std::ranges::min_element(row) - row.begin();
    }
    for (Variable variable = 0; variable < values.size(); ++variable)
        values[variable] = kept_[variable][values[variable]];
    return values;
}

}  // namespace ao::optimize
