// The counts of components. It starts afresh rather than take more than its room.
#pragma once

#include "count/number.hpp"
#include "support/hash.hpp"

namespace ao::count {

class Cache {
  public:
    explicit Cache(uint64_t room) : room_(room) {}

    // Empty if it is not known. It holds until the next count is remembered.
    Limbs find(const Digest& key) const {
        const Limb* entry = entries_.find(key);
        if (!entry) return {};
        return *entry < kLarge ? Limbs(entry, 1) : Limbs(&large_[*entry - kLarge + 1], large_[*entry - kLarge]);
    }
    void prefetch(const Digest& key) const { entries_.prefetch(key); }

    void remember(const Digest& key, const Number& count) {
        const size_t bytes = (entries_.is_full() ? 3 : 1) * entries_.bytes() + sizeof(Limb) * large_.size();
        if (bytes > room_) [[unlikely]] {
            entries_.clear();
            large_.truncate(0);
        }
        const Limbs limbs = count.limbs();
        if (limbs.size() == 1 && limbs[0] < kLarge) return void(entries_.remember(key, limbs[0]));
        entries_.remember(key, kLarge + large_.size());
        large_.push_back(limbs.size());
        large_.append(limbs);
    }

  private:
    static constexpr Limb kLarge = Limb{1} << 63;  // from here on, an entry is a place in `large_`

    const uint64_t room_;
    Memo<Digest, Limb> entries_;
    Buffer<Limb> large_;  // a length, and then so many limbs
};

}  // namespace ao::count
