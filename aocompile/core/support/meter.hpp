// Counting work and memory. Budgets are in steps, never seconds, so that runs repeat exactly.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <stdexcept>

namespace ao {

struct OutOfMemory : std::runtime_error {
    OutOfMemory() : std::runtime_error("the memory limit was reached") {}
};

// The input is wrong. The message is for the user.
struct BadInput : std::runtime_error {
    using std::runtime_error::runtime_error;
};

class Team;

// The bytes held by the buffers of one task, on any number of threads.
class Ledger {
  public:
    explicit Ledger(uint64_t limit) : limit_(limit) {}

    void charge(uint64_t bytes) {
        if (used_.fetch_add(bytes) + bytes > limit_) {
            used_ -= bytes;
            throw OutOfMemory();
        }
    }
    void refund(uint64_t bytes) { used_ -= bytes; }
    uint64_t used() const { return used_; }
    uint64_t limit() const { return limit_; }

  private:
    const uint64_t limit_;
    std::atomic<uint64_t> used_{0};
};

// Inner loops report their steps, about ten nanoseconds each, to the meter of their thread. Now and then it polls,
// which may pause the thread or throw.
class Meter {
  public:
    static constexpr int64_t kInterval = 1 << 15;

    virtual ~Meter() = default;

    void tick(int64_t steps = 1) {
        if ((left_ -= steps) < 0) [[unlikely]] {
            done_ += kInterval - left_;
            left_ = kInterval;
            poll();
        }
    }
    uint64_t steps() const { return done_ + (kInterval - left_); }

    static Meter& current() {
        static thread_local Meter idle;
        return installed() ? *installed() : idle;
    }

    // Makes a meter the current one for a scope.
    class Scope {
      public:
        explicit Scope(Meter& meter) : outer_(installed()) { installed() = &meter; }
        ~Scope() { installed() = outer_; }
        Scope(const Scope&) = delete;

      private:
        Meter* outer_;
    };

    std::shared_ptr<Ledger> ledger;
    double share_done = 0;             // a search's own guess, to be read only while it is paused
    std::atomic<uint64_t> nodes{0};    // made so far, for progress reports
    std::atomic<uint32_t> threads{1};  // that the work may use; with more than one, its steps no longer repeat
    Team* team = nullptr;

  private:
    virtual void poll() {}
    static Meter*& installed() {
        static thread_local Meter* meter = nullptr;
        return meter;
    }

    int64_t left_ = kInterval;
    uint64_t done_ = 0;
};

}  // namespace ao
