// What the zeros of the tables give away before any planning. Each of three rules makes work for the others:
// a value without support goes, a table loses a variable that does not change it, and of two variables that determine
// each other one takes the place of both. Pedigrees and circuits get several variables narrower.
#include "optimize/network.hpp"
#include "tables/network.hpp"

namespace ao::tables {
namespace {

using optimize::Table;

constexpr int kMostRounds = 8;  // later ones find little, and a long chain would take a round for each link

class Shrinker {
  public:
    Shrinker(optimize::Network& flat, Network& result) : flat_(flat), result_(result), sizes_(flat.sizes) {
        for (Variable variable = 0; variable < sizes_.size(); ++variable) {
            result.leaders.push_back(variable);
            Values& values = result.values.emplace_back(sizes_[variable]);
            std::iota(values.begin(), values.end(), 0);
        }
    }

    void run() {
        drop_values();
        for (int round = 0; round < kMostRounds && flat_.constant != kInfinite; ++round) {
            bool has_changed = tie_variables();
            for (Table& table : flat_.tables) has_changed |= drop_idle_variables(table);
            if (!has_changed) break;
            drop_values();
        }
    }

  private:
    size_t stride_of(const Table& table, size_t place) const {
        return optimize::entries(std::span(table.scope).subspan(place + 1), sizes_);
    }

    // A follower's values stay in step with its leader's.
    void follow(Variable leader, Variable variable, const Values& places) {
        Values kept;
        for (uint32_t place : places) kept.push_back(result_.values[variable][place]);
        result_.values[variable] = std::move(kept);
        result_.leaders[variable] = leader;
    }

    void drop_values() {
        optimize::Reduction reduction;
        reduction.drop_values(flat_, kInfinite, false);  // a dominated value still counts
        for (Variable variable = 0; variable < sizes_.size(); ++variable) {
            const Variable leader = result_.leaders[variable];
            if (sizes_[leader] < result_.values[variable].size()) follow(leader, variable, reduction.kept()[leader]);
        }
    }

    bool drop_idle_variables(Table& table) const {
        const size_t before = table.scope.size();
        for (size_t place = before; place-- && table.scope.size() > 1;) {
            const size_t stride = stride_of(table, place), block = stride * sizes_[table.scope[place]];
            bool is_idle = true;
            for (const Cost* start = table.costs.begin(); is_idle && start != table.costs.end(); start += block)
                is_idle = std::equal(start + stride, start + block, start);
            if (!is_idle) continue;
            Buffer<Cost> costs;
            for (const Cost* start = table.costs.begin(); start != table.costs.end(); start += block)
                costs.append({start, stride});
            table.costs = std::move(costs);
            table.scope.erase(table.scope.begin() + place);
        }
        Meter::current().tick(2 * before);
        return table.scope.size() < before;
    }

    // For each value at the place `one`, the only value at `other` that goes with it. Empty if there is a choice.
    Values bijection(const Table& table, size_t one, size_t other) const {
        const uint32_t size = sizes_[table.scope[one]];
        if (size != sizes_[table.scope[other]]) return {};
        const size_t first = stride_of(table, one), second = stride_of(table, other);
        Values forth(size, kNone), back(size, kNone);
        for (size_t entry = 0; entry < table.costs.size(); ++entry) {
            if (table.costs[entry] == kInfinite) continue;
            const uint32_t x = entry / first % size, y = entry / second % size;
            if (forth[x] == y) continue;
            if (forth[x] != kNone || back[y] != kNone) return {};
            forth[x] = y, back[y] = x;
        }
        return std::ranges::count(forth, kNone) ? Values() : forth;
    }

    // Within a round, a new follower has no followers of the same round.
    bool tie_variables() {
        Vector<Variable> leaders(sizes_.size(), kNone);
        Vector<Values> partners(sizes_.size());
        bool has_tied = false;
        for (const Table& table : flat_.tables) {
            if (std::ranges::find(table.costs, kInfinite) == table.costs.end()) continue;
            Meter::current().tick(table.scope.size() * table.scope.size());
            for (size_t one = 0; one < table.scope.size(); ++one) {
                for (size_t other = 0; other < table.scope.size(); ++other) {
                    const Variable leader = table.scope[one], follower = table.scope[other];
                    if (one == other || leaders[follower] != kNone || !partners[leader].empty()) continue;
                    if ((partners[follower] = bijection(table, one, other)).empty()) continue;
                    leaders[follower] = leaders[leader] = leader;
                    has_tied = true;
                }
            }
        }
        if (!has_tied) return false;
        for (Table& table : flat_.tables) substitute(table, leaders, partners);
        for (Variable variable = 0; variable < sizes_.size(); ++variable) {
            const Variable old = result_.leaders[variable];
            if (!partners[old].empty()) follow(leaders[old], variable, partners[old]);
            if (!partners[variable].empty()) flat_.sizes[variable] = 1;
        }
        return true;
    }

    void substitute(Table& table, const Vector<Variable>& leaders, const Vector<Values>& partners) {
        const auto stand_in = [&](Variable variable) {
            return partners[variable].empty() ? variable : leaders[variable];
        };
        Scope scope;
        std::ranges::transform(table.scope, std::back_inserter(scope), stand_in);
        if (scope == table.scope) return;
        std::ranges::sort(scope);
        scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
        Table made = optimize::filled(scope, sizes_, 0);
        for (size_t entry = 0; entry < made.costs.size(); ++entry) {
            size_t rest = entry;
            for (size_t place = scope.size(); place--; rest /= sizes_[scope[place]])
                values_[scope[place]] = rest % sizes_[scope[place]];
            for (Variable variable : table.scope) {
                if (!partners[variable].empty()) values_[variable] = partners[variable][values_[leaders[variable]]];
            }
            made.costs[entry] = table.view().at(sizes_, values_);
            Meter::current().tick(scope.size());
        }
        table = std::move(made);
    }

    optimize::Network& flat_;
    Network& result_;
    const Vector<uint32_t>& sizes_;
    Values values_ = Values(sizes_.size());
};

}  // namespace

void shrink(optimize::Network& flat, Network& result) { Shrinker(flat, result).run(); }

}  // namespace ao::tables
