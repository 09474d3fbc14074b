// Deciding, while a search runs, whether learning clauses pays.
//
// It is vital where dead ends are deep, and elsewhere it may double the work. The start of a search does not tell
// which, since the cache soon knows the shallow dead ends. So whenever the steps have grown fourfold, the two ways take
// a few short turns on one cache, and the one that made more new nodes goes on. They force different values and so
// share only some keys, which is why the other way starts cold, and switching often would not pay.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <optional>
#include <utility>

namespace ao {

class LearningSwitch {
  public:
    // A `fixed` way is kept throughout.
    explicit LearningSwitch(std::optional<bool> fixed)
        : on_(fixed.value_or(true)), due_(fixed ? UINT64_MAX : kFirstTrial) {}

    // Preparing a search is no part of a turn, and is not worth doing twice for a short search.
    void prepared(uint64_t now) {
        if (!resting_) due_ = turns_ ? now + length_ : std::max(due_, kSetupsBeforeTrial * now);
        begun_ = now;
    }

    // Helpers read this too. The rest is for the leader.
    bool is_on() const { return on_.load(std::memory_order_relaxed); }

    void count(bool alive, bool is_new) {
        nodes_[is_on()] += is_new;
        if (!is_on()) ++(alive ? live_ : dead_);
    }
    // The steps for one call of the solver, which is exponential on some problems that the cache makes easy. If they
    // run out, learning rests for a while.
    uint64_t patience(uint64_t now) const { return due_ == UINT64_MAX ? UINT64_MAX : now + kFirstTrial; }
    void rest(uint64_t now) {
        on_ = false;
        resting_ = true;
        turns_ = 0;
        due_ = now + now / 2;
    }
    void pass(uint64_t now) {
        if (now >= due_) [[unlikely]]
            turn(now);
    }

  private:
    static constexpr uint64_t kFirstTrial = 2'000'000, kSetupsBeforeTrial = 8, kTurnsARun = 32, kTurns = 6;
    static constexpr double kMarginToLearn = 1.2;

    void turn(uint64_t now) {
        if (std::exchange(resting_, false)) {
            on_ = true;
            due_ = 2 * now;
            return;
        }
        if (turns_ == 0) {
            live_ = dead_ = nodes_[0] = nodes_[1] = steps_[0] = steps_[1] = 0;
            length_ = now / kTurnsARun;
        } else {
            steps_[is_on()] += now - begun_;
        }
        begun_ = now;
        // Without learning, live components may lie beside a dead one, and be of no use.
        const bool flounders = turns_ >= 2 && dead_ > live_;
        if (turns_ == kTurns || flounders) {
            on_ = flounders || double(nodes_[1]) * steps_[0] >= kMarginToLearn * nodes_[0] * steps_[1];
            turns_ = 0;
            due_ = 4 * now;
        } else {
            on_ = !is_on();
            ++turns_;
            due_ = now + length_;
        }
    }

    alignas(64) std::atomic<bool> on_;
    alignas(64) uint64_t due_;
    bool resting_ = false;
    uint64_t begun_ = 0, length_ = 0, turns_ = 0;
    uint64_t nodes_[2] = {}, steps_[2] = {};  // of this trial, by whether it learns
    uint64_t live_ = 0, dead_ = 0;            // its components without learning
};

}  // namespace ao
