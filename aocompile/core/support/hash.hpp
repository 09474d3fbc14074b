// Hashing, random numbers, and the table that remembers results.
#pragma once

#include <bit>

#include "support/buffer.hpp"

namespace ao {

// Two unrelated bijections in which every input bit affects every output bit.
inline uint64_t mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}
inline uint64_t other_mix(uint64_t x) {
    x = (x ^ (x >> 33)) * 0xff51afd7ed558ccd;
    x = (x ^ (x >> 33)) * 0xc4ceb9fe1a85ec53;
    return x ^ (x >> 33);
}

inline uint64_t pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }

// SplitMix64. Its output is the same on every platform, unlike that of the standard distributions.
class Random {
  public:
    explicit Random(uint64_t seed, uint64_t stream = 0) : state_(other_mix(mix(seed + kStep) + stream)) {}
    uint64_t next() { return mix(state_ += kStep); }
    double uniform() { return (next() >> 11) * 0x1p-53; }

  private:
    static constexpr uint64_t kStep = 0x9e3779b97f4a7c15;
    uint64_t state_;
};

// 128 bits of hash of a set of (place, content) entries, in any order.
struct Digest {
    uint64_t low = 1, high = 0;

    void add(uint64_t place, uint64_t content) {
        const uint64_t salt = mix(place + 0x9e3779b97f4a7c15);
        low += mix(content + salt);
        high += other_mix(content ^ std::rotl(salt, 29));
    }
    bool operator==(const Digest&) const = default;
};

inline uint64_t slot_hash(uint64_t key) { return mix(key); }
inline uint64_t slot_hash(const Digest& key) { return key.low; }
inline bool is_vacant(uint64_t key) { return key == 0; }
inline bool is_vacant(const Digest& key) { return (key.low | key.high) == 0; }

// A map that only grows. A key is never all zero.
template <class Key, class Value>
class Memo {
  public:
    Memo() : slots_(kFirstSize) {}

    const Value* find(const Key& key) const {
        for (size_t place = home(key);; place = (place + 1) & (slots_.size() - 1)) {
            if (slots_[place].key == key) return &slots_[place].value;
            if (is_vacant(slots_[place].key)) return nullptr;
        }
    }
    void prefetch(const Key& key) const { __builtin_prefetch(&slots_[home(key)]); }
    // The key must be new.
    Value remember(const Key& key, Value value) {
        if (is_full()) [[unlikely]]
            grow();
        ++count_;
        put({key, value});
        return value;
    }
    bool is_full() const { return count_ * 10 >= slots_.size() * 7; }
    size_t size() const { return count_; }
    size_t bytes() const { return slots_.size() * sizeof(Slot); }
    // Keeps the room if it was well used, since the next use is often alike.
    void clear() {
        if (count_ * 8 < slots_.size() && slots_.size() > kFirstSize) {
            *this = Memo();
        } else if (count_) {
            std::memset(static_cast<void*>(slots_.data()), 0, bytes());
            count_ = 0;
        }
    }

  private:
    static constexpr size_t kFirstSize = 64;
    struct Slot {
        Key key;
        Value value;
    };

    // The high bits choose the slot, so growing reads and writes in order.
    size_t home(const Key& key) const { return slot_hash(key) >> shift_; }
    void put(const Slot& slot) {
        size_t place = home(slot.key);
        while (!is_vacant(slots_[place].key)) place = (place + 1) & (slots_.size() - 1);
        slots_[place] = slot;
    }
    [[gnu::noinline]] void grow() {
        const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(slots_.size() * 2));
        --shift_;
        for (const Slot& slot : old) {
            if (!is_vacant(slot.key)) put(slot);
        }
    }

    Buffer<Slot> slots_;
    size_t count_ = 0;
    int shift_ = 64 - std::countr_zero(kFirstSize);
};

}  // namespace ao
