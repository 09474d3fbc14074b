#include "enumerate/propagation.hpp"

namespace ao::enumerate {

bool Propagation::start() {
    clauses.index(domains, sizes);
    const auto triggers = [&](bool awaits_fixing) {
        return Lists<Trigger>::gather(domains.count(), [&](auto put) {
            for (uint32_t number = 0; number < propagators_.size(); ++number) {
                const Propagator& own = *propagators_[number];
                meter_.tick(own.scope.size());
                for (size_t place = 0; own.awaits_fixing == awaits_fixing && place < own.scope.size(); ++place) {
                    const Piece piece = own.relevance(domains, place);
                    put(own.scope[place], Trigger{piece.mask, piece.word, number});
                }
            }
        });
    };
    on_change_ = triggers(false);
    on_fixing_ = triggers(true);
    woken_ = postponed_ = Queue(propagators_.size());
    states_.assign(propagators_.size(), kQueued);
    for (uint32_t number = 0; number < propagators_.size(); ++number) woken_.push_if(true, number);
    for (Variable variable = 0; variable < sizes.size(); ++variable) {
        if (!react(variable, kNone)) return false;
    }
    return propagate();
}

inline void Propagation::fire(std::span<const Trigger> triggers, uint32_t cause) {
    meter_.tick(1 + triggers.size() / 3);
    for (const auto& [mask, word, propagator] : triggers) {
        const bool wakes = ((domains.word(word) & mask) != 0) & (states_[propagator] == kIdle) & (propagator != cause);
        states_[propagator] += wakes;
        woken_.push_if(wakes, propagator);
    }
}

inline bool Propagation::react(Variable changed, uint32_t cause) {
    if (!clauses.propagate(domains, changed)) return false;
    fire(on_change_[changed], cause);
    if (domains.is_fixed(changed)) fire(on_fixing_[changed], cause);
    return true;
}

bool Propagation::run_until_quiet() {
    while (true) {
        while (domains.has_changes()) {
            const auto [changed, cause] = domains.next_change();
            if (!react(changed, cause)) return false;
        }
        const bool is_due = woken_.empty();
        if (is_due && postponed_.empty()) return true;
        const uint32_t number = (is_due ? postponed_ : woken_).pop();
        Propagator& propagator = *propagators_[number];
        if (propagator.is_costly && !is_due) {
            postponed_.push_if(true, number);
            continue;
        }
        states_[number] = kIdle;
        domains.cause = propagator.is_idempotent ? number : kNone;
        const bool is_possible = propagator.propagate(domains);
        domains.cause = kNone;
        if (std::exchange(propagator.is_entailed, false)) domains.set(states_[number], kEntailed);
        if (!is_possible) return false;
    }
}

bool Propagation::propagate() {
    if (run_until_quiet()) return true;
    for (Queue* queue : {&woken_, &postponed_}) {
        while (!queue->empty()) states_[queue->pop()] = kIdle;
    }
    return false;
}

bool Propagation::is_free(Variable variable) const {
    const auto binds = [&](const Trigger& trigger) {
        return (domains.word(trigger.word) & trigger.mask) && states_[trigger.propagator] != kEntailed &&
               !propagators_[trigger.propagator]->is_redundant;
    };
    return std::ranges::none_of(on_change_[variable], binds) && std::ranges::none_of(on_fixing_[variable], binds) &&
           clauses.leave_free(domains, variable);
}

}  // namespace ao::enumerate
