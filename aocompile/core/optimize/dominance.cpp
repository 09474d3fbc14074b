// Dead-end elimination, from Goldstein, "Efficient rotamer elimination applied to protein side-chains and related spin
// glasses". A value goes if another one costs no more, whatever values the other variables have.
#include "optimize/network.hpp"

namespace ao::optimize {
namespace {

// Each value is compared with this many of its variable's most promising ones. More rarely remove more.
constexpr size_t kChampions = 3;

class Dominance {
  public:
    Dominance(const Network& network, Vector<Values>& live) : network_(network), live_(live) {}

    // Returns whether a value went.
    bool revise(Variable variable, std::span<const uint32_t> tables, Vector<Replacement>& replacements) {
        Values& live = live_[variable];
        list_slices(variable, tables);
        Vector<std::pair<Total, uint32_t>> ranked;
        for (uint32_t value : live) ranked.emplace_back(worst(value), value);
        std::ranges::sort(ranked);
        const size_t before = live.size();
        live.clear();
        for (auto [cost, value] : ranked) {
            const auto champions = std::span(live).first(std::min(live.size(), kChampions));
            const auto better = std::ranges::find_if(champions, [&](uint32_t own) { return dominates(own, value); });
            better == champions.end() ? live.push_back(value) : replacements.push_back({variable, value, *better});
        }
        std::ranges::sort(live);
        return live.size() < before;
    }

  private:
    // The live entries of a table for one value: `costs[value * stride + offset]`, for the offsets from `start` to
    // `end`.
    struct Slice {
        const Cost* costs;
        size_t stride, start, end;
    };

    void list_slices(Variable variable, std::span<const uint32_t> tables) {
        slices_.clear();
        offsets_.clear();
        for (uint32_t number : tables) {
            const Table& table = network_.tables[number];
            Slice slice{table.costs.data(), 0, offsets_.size(), 0};
            offsets_.push_back(0);
            size_t stride = table.costs.size();
            for (Variable other : table.scope) {
                stride /= network_.sizes[other];
                if (other == variable) {
                    slice.stride = stride;
                    continue;
                }
                for (size_t at = slice.start, end = offsets_.size(); at < end; ++at) {
                    for (uint32_t value : std::span(live_[other]).subspan(1))
                        offsets_.push_back(offsets_[at] + value * stride);
                    offsets_[at] += live_[other][0] * stride;
                }
            }
            slice.end = offsets_.size();
            slices_.push_back(slice);
            meter_.tick(4 + (slice.end - slice.start) / 4);
        }
    }

    // The most that a value can cost. No value dominates one for which this is less.
    Total worst(uint32_t value) const {
        Total total = 0;
        for (const auto& [costs, stride, start, end] : slices_) {
            Cost most = 0;
            for (size_t at = start; at < end; ++at) most = std::max(most, costs[value * stride + offsets_[at]]);
            total += most;
        }
        meter_.tick(1 + slices_.size() / 2 + offsets_.size() / 8);
        return total;
    }

    bool dominates(uint32_t better, uint32_t worse) const {
        Total saved = 0;
        for (const auto& [costs, stride, start, end] : slices_) {
            Cost least = kInfinite;
            meter_.tick(1 + (end - start) / 8);
            for (size_t at = start; at < end; ++at) {
                const Cost old = costs[worse * stride + offsets_[at]], own = costs[better * stride + offsets_[at]];
                if (old == kInfinite) continue;
                if (own == kInfinite) return false;
                least = std::min(least, old - own);
            }
            saved += least;
        }
        return saved >= 0;
    }

    const Network& network_;
    Meter& meter_ = Meter::current();
    Vector<Values>& live_;
    Vector<Slice> slices_;
    Vector<uint32_t> offsets_;
};

}  // namespace

Vector<Replacement> drop_dominated(const Network& network, Vector<Values>& live) {
    // Passes after these remove little, and a long chain of removals would take quadratic time.
    constexpr int kMostVisits = 12;
    Dominance dominance(network, live);
    Vector<Replacement> replacements;
    const auto tables = network.tables_by_variable();
    Vector<bool> is_pending = network.chained();  // those never get their turn
    Scope pending;
    const auto queue = [&](Variable variable) {
        if (!is_pending[variable]) pending.push_back(variable);
        is_pending[variable] = true;
    };
    for (Variable variable = 0; variable < network.count(); ++variable) queue(variable);
    Vector<int> visits(network.count());
    for (size_t next = 0; next < pending.size(); ++next) {
        const Variable variable = pending[next];
        if (live[variable].size() == 1) continue;
        if (dominance.revise(variable, tables[variable], replacements)) {
            for (uint32_t table : tables[variable]) std::ranges::for_each(network.tables[table].scope, queue);
        }
        is_pending[variable] = ++visits[variable] == kMostVisits;
    }
    return replacements;
}

}  // namespace ao::optimize
