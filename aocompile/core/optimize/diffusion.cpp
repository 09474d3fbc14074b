// Shifting costs between the tables of each variable, before a search takes its bounds from them.
#include "optimize/bounds.hpp"

namespace ao::optimize {
namespace {

// Sweeps end once one adds so small a part, in bits, of what all have gathered.
constexpr int kSettledBits = 12;

struct Occurrence {
    Table* table;
    size_t place;
};

Lists<Occurrence> occurrences_in(Network& network) {
    return Lists<Occurrence>::gather(network.count(), [&](auto put) {
        for (Table& table : network.tables) {
            for (size_t place = 0; place < table.scope.size(); ++place) put(table.scope[place], {&table, place});
        }
    });
}

// Gives the tables equal least costs for each value of their common variable.
void level(std::span<const Occurrence> occurrences, std::span<const uint32_t> sizes, Vector<Cost>& scratch) {
    const Cost count = occurrences.size();
    const uint32_t size = sizes[occurrences[0].table->scope[occurrences[0].place]];
    scratch.assign((count + 1) * size, kInfinite);
    Cost *totals = scratch.data(), *least = totals;
    std::fill_n(totals, size, 0);
    for (const auto [table, place] : occurrences) {
        least += size;
        each_entry(*table, place, sizes,
                   [&](uint32_t value, Cost cost) { least[value] = std::min(least[value], cost); });
        for (uint32_t value = 0; value < size; ++value) totals[value] = add(totals[value], least[value]);
    }
    for (uint32_t value = 0; value < size; ++value) {
        const Cost share = totals[value] / count, rest = totals[value] % count;
        for (Cost number = 0; number < count; ++number) {
            Cost& shift = scratch[(number + 1) * size + value];
            shift = totals[value] == kInfinite ? kInfinite : share + (number < rest) - shift;
        }
    }
    const Cost* shifts = totals;
    for (const auto [table, place] : occurrences) {
        shifts += size;
        each_entry(*table, place, sizes, [&](uint32_t value, Cost& cost) {
            if (cost != kInfinite) cost = add(cost, shifts[value]);
        });
    }
}

// One step of a sweep. The variable takes what it can from the tables that the sweep has been in, and shares that among
// the tables that it will be in again (Kolmogorov, "A new look at reweighted message passing").
Cost pass_on(std::span<const Occurrence> occurrences, bool is_forward, Table& own, std::span<const uint32_t> sizes,
             Vector<Cost>& amounts) {
    const auto is_first = [&](Occurrence at) { return at.place == (is_forward ? 0 : at.table->scope.size() - 1); };
    const auto is_last = [&](Occurrence at) { return at.place == (is_forward ? at.table->scope.size() - 1 : 0); };
    Cost behind = 0, ahead = 0;
    for (const Occurrence at : occurrences) {
        ahead += !is_last(at), behind += is_last(at);
        if (is_first(at)) continue;
        amounts.assign(own.costs.size(), kInfinite);
        each_entry(*at.table, at.place, sizes, [&](uint32_t a, Cost cost) { amounts[a] = std::min(amounts[a], cost); });
        each_entry(*at.table, at.place, sizes,
                   [&](uint32_t a, Cost& cost) { cost -= cost == kInfinite ? 0 : amounts[a]; });
        std::ranges::transform(own.costs, amounts, own.costs.begin(), add);
    }
    const Cost least = std::ranges::min(own.costs), shares = ahead + std::max<Cost>(0, behind - ahead);
    amounts.clear();
    for (Cost& cost : own.costs) {
        amounts.push_back(cost == kInfinite ? cost : (cost - least) / shares);
        if (cost != kInfinite) cost -= least + ahead * amounts.back();
    }
    for (const Occurrence at : occurrences) {
        if (is_last(at)) continue;
        each_entry(*at.table, at.place, sizes, [&](uint32_t a, Cost& cost) { cost = add(cost, amounts[a]); });
    }
    Meter::current().tick(4 + 4 * occurrences.size());
    return least;
}

}  // namespace

Network refined(const Network& network, Cost grain) {
    const auto finer = [&](Cost cost) { return cost == kInfinite ? cost : cost * grain; };
    Network copy = network.outline();
    copy.constant = finer(network.constant);
    for (const Table& table : network.tables) {
        copy.tables.push_back(filled(table.scope, network.sizes, 0));
        std::ranges::transform(table.costs, copy.tables.back().costs.begin(), finer);
    }
    return copy;
}

void diffuse(Network& network, uint64_t effort) {
    const auto occurrences = occurrences_in(network);
    Meter& meter = Meter::current();
    Vector<Cost> scratch;
    for (const uint64_t deadline = meter.steps() + effort; meter.steps() < deadline; meter.tick(100)) {
        for (Variable variable = 0; variable < network.count(); ++variable) {
            if (occurrences[variable].size() > 1) level(occurrences[variable], network.sizes, scratch);
        }
    }
}

Network gathered(const Network& network, uint64_t effort) {
    Network copy = refined(network, 1);
    Vector<Table> own;
    for (Variable variable = 0; variable < copy.count(); ++variable) own.push_back(filled({variable}, copy.sizes, 0));
    for (Table& table : copy.tables) {
        if (table.scope.size() == 1) std::swap(table, own[table.scope[0]]);
    }
    std::erase_if(copy.tables, [](const Table& table) { return table.scope.size() == 1; });
    const auto occurrences = occurrences_in(copy);
    Meter& meter = Meter::current();
    Vector<Cost> scratch;
    for (const uint64_t deadline = meter.steps() + effort; meter.steps() < deadline; meter.tick(100)) {
        const Cost before = copy.constant;
        for (bool is_forward : {true, false}) {
            for (Variable step = 0; step < copy.count(); ++step) {
                const Variable variable = is_forward ? step : copy.count() - 1 - step;
                if (occurrences[variable].empty()) continue;
                const Cost least = pass_on(occurrences[variable], is_forward, own[variable], copy.sizes, scratch);
                copy.constant = add(copy.constant, least);
            }
        }
        if (copy.constant - before <= (copy.constant - network.constant) >> kSettledBits) break;
    }
    for (Table& table : own) {
        if (copy.sizes[table.scope[0]] > 1) copy.tables.push_back(std::move(table));
    }
    return copy;
}

}  // namespace ao::optimize
