#include "enumerate/matching.hpp"

namespace ao::enumerate {
namespace {

// A run that removes nothing doubles the calls that are skipped, up to this many. More would notice later that it pays.
constexpr uint32_t kLongestRest = 128;

}  // namespace

Matching::Matching(Vector<Variable> variables, std::span<const uint32_t> sizes, const Family& groups)
    : Propagator(std::move(variables)), matched_(scope.size(), kNone), owners_(groups.size() + scope.size(), sink()) {
    is_redundant = is_costly = true;
    for (size_t place = 0; place < scope.size(); ++place)
        groups_.emplace_back(sizes[scope[place]], groups.size() + place);
    for (size_t group = 0; group < groups.size(); ++group) {
        meter_.tick(2 * groups[group].size());
        for (const auto& [variable, value] : groups[group]) {
            groups_[std::ranges::lower_bound(scope, variable) - scope.begin()][value] = group;
        }
    }
}

// Gives the variable a value, taking one from another variable if that can find a new one.
bool Matching::augment(const Domains& domains, uint32_t place) {
    numbers_[place] = visited_;
    meter_.tick(1 + domains.size(scope[place]) / 2);
    const auto take = [&](uint32_t value) {
        matched_[place] = value;
        owners_[groups_[place][value]] = place;
        return true;
    };
    const auto owner = [&](uint32_t value) { return owners_[groups_[place][value]]; };
    return domains.any_of(scope[place], [&](uint32_t value) { return owner(value) == sink() && take(value); }) ||
           domains.any_of(scope[place], [&](uint32_t value) {
               return numbers_[owner(value)] != visited_ && augment(domains, owner(value)) && take(value);
           });
}

// Tarjan's strong components, where a variable leads to the owners of its values, and the sink to every variable.
uint32_t Matching::visit(const Domains& domains, uint32_t place) {
    uint32_t lowest = numbers_[place] = ++visited_;
    stack_.push_back(place);
    const auto follow = [&](uint32_t next) {
        if (components_[next] == kNone)
            lowest = std::min(lowest, numbers_[next] ? numbers_[next] : visit(domains, next));
    };
    if (place == sink()) {
        for (uint32_t next = 0; next < sink(); ++next) follow(next);
    } else {
        meter_.tick(2 + domains.size(scope[place]) / 2);
        domains.each(scope[place], [&](uint32_t value) { follow(owners_[groups_[place][value]]); });
    }
    for (; lowest == numbers_[place] && components_[place] == kNone; stack_.pop_back())
        components_[stack_.back()] = place;
    return lowest;
}

bool Matching::filter(Domains& domains) {
    for (uint32_t place = 0; place < sink(); ++place) {
        if (matched_[place] == kNone || domains.has(scope[place], matched_[place])) continue;
        owners_[groups_[place][std::exchange(matched_[place], kNone)]] = sink();
    }
    numbers_.assign(sink() + 1, visited_ = 0);
    for (uint32_t place = 0; place < sink(); ++place) {
        ++visited_;
        if (matched_[place] == kNone && !augment(domains, place)) return false;
    }
    numbers_.assign(sink() + 1, visited_ = 0);
    components_.assign(sink() + 1, kNone);
    visit(domains, sink());
    for (uint32_t place = 0; place < sink(); ++place) {
        domains.keep_if(scope[place], [&](uint32_t value) {
            return components_[owners_[groups_[place][value]]] == components_[place];
        });
    }
    return true;
}

bool Matching::propagate(Domains& domains) {
    meter_.tick();
    if (rest_ && rest_--) return true;
    const bool is_possible = filter(domains);
    rest_ = patience_ =
        !is_possible || domains.has_changes() ? patience_ / 4 : std::min(2 * patience_ + 1, kLongestRest);
    return is_possible;
}

}  // namespace ao::enumerate
