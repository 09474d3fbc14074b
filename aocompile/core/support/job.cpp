#include "support/job.hpp"

#include <utility>

#include "support/team.hpp"

namespace ao {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr size_t kStackPerVariable = 16 << 10;
#else
constexpr size_t kStackPerVariable = 2 << 10;
#endif
constexpr size_t kPage = 1 << 16;

}  // namespace

Job::Job(std::function<void()> work, size_t depth, std::shared_ptr<Ledger> memory) : work_(std::move(work)) {
    ledger = std::move(memory);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (2 << 20) + depth * kStackPerVariable / kPage * kPage);
    const auto start = [](void* job) -> void* {
        static_cast<Job*>(job)->run();
        return nullptr;
    };
    const int status = pthread_create(&thread_, &attributes, start, this);
    pthread_attr_destroy(&attributes);
    if (status != 0) throw OutOfMemory();
}

void Job::run() {
    const Meter::Scope scope(*this);
    std::exception_ptr failure;
    try {
        poll();
        work_();
    } catch (...) {
        failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    failure_ = std::move(failure);
    reported_ = steps();
    finished_ = true;
    changed_.notify_all();
}

// A leader that has to wait takes its helpers with it.
void Job::poll() {
    if (!team) return await_grant();
    team->checkpoint();
    std::unique_lock lock(mutex_);
    const bool granted = steps() < granted_;
    lock.unlock();
    granted ? await_grant() : team->alone([&] { await_grant(); });
    team->recruit();
}

void Job::await_grant() {
    std::unique_lock lock(mutex_);
    reported_ = steps();
    if (reported_ >= granted_) changed_.notify_all();
    changed_.wait(lock, [&] { return cancelled_ || reported_ < granted_; });
    if (cancelled_) throw Cancelled();
}

void Job::grant(uint64_t total_steps) {
    const std::lock_guard lock(mutex_);
    granted_ = std::max(granted_, total_steps);
    changed_.notify_all();
}

bool Job::wait(double seconds) {
    std::unique_lock lock(mutex_);
    return changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                             [&] { return finished_ || reported_ >= granted_; });
}

bool Job::finished() {
    const std::lock_guard lock(mutex_);
    if (cancelled_) return false;
    if (failure_) std::rethrow_exception(failure_);
    return finished_;
}

uint64_t Job::steps_done() {
    const std::lock_guard lock(mutex_);
    return reported_;
}

void Job::cancel() {
    {
        const std::lock_guard lock(mutex_);
        if (std::exchange(joined_, true)) return;
        cancelled_ = !finished_;
        changed_.notify_all();
    }
    pthread_join(thread_, nullptr);
}

}  // namespace ao
