// Deciding, while a search runs, whether learning clauses pays.
//
// It is vital where dead ends are deep, and elsewhere it may double the work. The start of a search does not tell
// which, since the cache soon knows the shallow dead ends. So whenever the steps have doubled, the two ways take a few
// short turns on one cache, and the one that finished more live components goes on.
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

    void count(bool alive) { ++(alive ? live_ : dead_)[is_on()]; }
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

    void turn(uint64_t now) {
        if (std::exchange(resting_, false)) {
            on_ = true;
            due_ = 2 * now;
            return;
        }
        if (turns_ == 0) {
            live_[0] = live_[1] = dead_[0] = dead_[1] = steps_[0] = steps_[1] = 0;
            length_ = now / kTurnsARun;
        } else {
            steps_[is_on()] += now - begun_;
        }
        begun_ = now;
        // Without learning, live components may lie beside a dead one, and be of no use.
        const bool flounders = turns_ >= 2 && 2 * dead_[0] > live_[0];
        if (turns_ == kTurns || flounders) {
            on_ = flounders || double(live_[1]) * steps_[0] >= double(live_[0]) * steps_[1];
            turns_ = 0;
            due_ = (flounders ? 4 : 2) * now;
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
    uint64_t live_[2] = {}, dead_[2] = {}, steps_[2] = {};  // of this trial, by whether it learns
};

}  // namespace ao
