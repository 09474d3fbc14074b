// Removing values until no constraint can remove more.
#pragma once

#include "enumerate/clauses.hpp"

namespace ao::enumerate {

class Propagator {
  public:
    explicit Propagator(Vector<Variable> variables) : scope(std::move(variables)) {}
    virtual ~Propagator() = default;

    // Returns false if the constraint cannot hold. That answer is exact once all its variables are fixed.
    virtual bool propagate(Domains& domains) = 0;
    // Once none of these values is left, the constraint no longer depends on that place of its scope.
    virtual Piece relevance(const Domains& domains, size_t) const { return domains.piece(domains.constant(), 0); }

    const Vector<Variable> scope;
    bool is_entailed = false;    // its last run found that it holds whatever values are still chosen
    bool is_idempotent = true;   // its own removals give it nothing more to remove
    bool is_costly = false;      // it waits until the others have finished
    bool awaits_fixing = false;  // only a variable that becomes fixed wakes it
    bool is_redundant = false;   // it only helps another, and need not be exact

  protected:
    bool entailed() { return is_entailed = true; }

    Meter& meter_ = Meter::current();
};

class Propagation {
  public:
    explicit Propagation(std::span<const uint32_t> declared) : sizes(declared), domains(declared) {}

    template <class Kind, class... Arguments>
    void add(Arguments&&... arguments) {
        propagators_.push_back(std::allocate_shared<Kind>(Charged<Kind>(), std::forward<Arguments>(arguments)...));
    }
    // After the last constraint. It and `propagate` return false if there is no solution.
    bool start();
    bool propagate();
    // Whether each value that the variable has left extends to the same solutions. Needs propagation to have ended.
    bool is_free(Variable variable) const;

    const std::span<const uint32_t> sizes;
    Domains domains;
    Clauses clauses;

  private:
    struct Trigger {
        Word mask;  // of the relevant values
        uint32_t word, propagator;
    };
    // It has room for every propagator.
    class Queue {
      public:
        explicit Queue(size_t count = 0) : slots_(std::bit_ceil(count + 1)), mask_(slots_.size() - 1) {}
        bool empty() const { return first_ == end_; }
        // Whether a propagator wakes is hard to predict, so this takes no branch.
        void push_if(bool condition, uint32_t propagator) { slots_[end_ & mask_] = propagator, end_ += condition; }
        uint32_t pop() { return slots_[first_++ & mask_]; }

      private:
        Vector<uint32_t> slots_;
        size_t mask_, first_ = 0, end_ = 0;
    };
    enum State : uint64_t { kIdle, kQueued, kEntailed };

    void fire(std::span<const Trigger> triggers, uint32_t cause);
    bool react(Variable changed, uint32_t cause);
    bool run_until_quiet();

    Vector<std::shared_ptr<Propagator>> propagators_;
    Lists<Trigger> on_change_, on_fixing_;  // by variable
    Vector<uint64_t> states_;               // by propagator
    Queue woken_, postponed_;
    Meter& meter_ = Meter::current();
};

}  // namespace ao::enumerate
