// A count of any size, which takes no memory of its own while it fits a word.
#pragma once

#include "query/limbs.hpp"
#include "support/memory.hpp"

namespace ao::count {

class Number {
  public:
    explicit Number(Limb small = 0) : small_(small) {}
    explicit Number(Limbs limbs) { take({limbs.begin(), limbs.end()}); }

    static Number power_of_two(uint64_t exponent) {
        if (exponent < 64) return Number(Limb{1} << exponent);
        Number power;
        power.large_.resize(exponent / 64 + 1);
        power.large_.back() = Limb{1} << exponent % 64;
        return power;
    }

    bool is_zero() const { return large_.empty() && small_ == 0; }
    Limbs limbs() const { return large_.empty() ? Limbs(&small_, 1) : Limbs(large_); }

    void operator+=(const Number& other) {
        if (Limb sum; large_.empty() && other.large_.empty() && !__builtin_add_overflow(small_, other.small_, &sum)) {
            small_ = sum;
            return;
        }
        Vector<Limb> sum(std::max(limbs().size(), other.limbs().size()) + 1);
        std::ranges::copy(limbs(), sum.begin());
        add_to(sum, other.limbs());
        take(std::move(sum));
    }
    void operator*=(Limbs factor) {
        if (Limb both; large_.empty() && factor.size() == 1 && !__builtin_mul_overflow(small_, factor[0], &both)) {
            small_ = both;
            return;
        }
        Vector<Limb> product(limbs().size() + factor.size());
        add_product_to(product, limbs(), factor);
        take(std::move(product));
    }

  private:
    void take(Vector<Limb> limbs) {
        limbs.resize(trimmed(limbs).size());
        small_ = limbs.size() == 1 ? limbs[0] : 0;
        if (limbs.size() == 1) limbs.clear();
        large_ = std::move(limbs);
    }

    Limb small_ = 0;
    Vector<Limb> large_;  // of two limbs or more, or empty
};

}  // namespace ao::count
