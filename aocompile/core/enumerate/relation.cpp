#include "enumerate/relation.hpp"

#include "support/hash.hpp"

namespace ao::enumerate {

void Images::lay_out() {
    size_t size = 0;
    for (Row& row : rows_) {
        row.begin = std::min(row.begin, row.end);
        row.base = size - row.begin;
        size += row.end - row.begin;
    }
    bits_.resize(size);
    words_a_row_ = 1 + size / rows_.size() / 2;
}

void Images::inspect(uint32_t targets) {
    bool is_shift = rows_.size() <= 64 && targets <= 64;
    is_identity_ = rows_.size() == targets;
    for (uint32_t source = 0; source < rows_.size(); ++source) {
        const Row& row = rows_[source];
        uint32_t pairs = 0;
        for (uint32_t place = row.begin; place < row.end; ++place) pairs += std::popcount(bits_[row.base + place]);
        most_conflicts_ = std::max(most_conflicts_, targets - pairs);
        const int gap = pairs ? int(64 * row.begin + std::countr_zero(bits_[row.base + row.begin]) - source) : 0;
        is_identity_ &= pairs == 1 && gap == 0;
        if (!pairs) continue;
        is_shift &= pairs == 1 && gap == shift_.value_or(gap);
        shift_ = gap;
        shifted_ |= bit_of(source);
    }
    if (!is_shift) shift_.reset();
}

void Images::strike(const Domains& domains, Variable source, Word* missing) const {
    const auto own = domains.words(source);
    Meter::current().tick(1 + (is_identity_ ? own.size() : domains.size(source) * words_a_row_) / 3);
    if (is_identity_) {
        for (uint32_t place = 0; place < own.size(); ++place) missing[place] &= ~own[place];
        return;
    }
    domains.each(source, [&](uint32_t value) {
        const Row& row = rows_[value];
        for (uint32_t place = row.begin; place < row.end; ++place) missing[place] &= ~bits_[row.base + place];
    });
}

bool Relation::revise(Domains& domains, bool side, Variable source, Variable target) {
    if (domains.size(source) > sides_[!side].most_conflicts()) return true;
    if (domains.size(source) > domains.size(target) && !sides_[side].is_shift()) {
        meter_.tick(1 + domains.size(target) / 3);
        const Word* sources = domains.words(source).data();
        return domains.keep_if(target, [&](uint32_t value) { return sides_[!side].meets(value, sources); });
    }
    const size_t words = domains.words(target).size();
    if (words == 1)
        return domains.remove(target, Piece{~sides_[side].only_word(domains, source), domains.start(target)});
    std::fill_n(missing_.begin(), words, kAll);
    sides_[side].strike(domains, source, missing_.data());
    return domains.keep_words(target, [&](uint32_t place) { return ~missing_[place]; });
}

bool Binary::propagate(Domains& domains) {
    meter_.tick(2);
    const Variable first = scope[0], second = scope[1];
    const bool second_changed = domains.size(second) != uint32_t(seen_);
    if (domains.size(first) != seen_ >> 32 && !relation_->revise(domains, 0, first, second)) return false;
    if (second_changed && !relation_->revise(domains, 1, second, first)) return false;
    if (domains.is_fixed(first) || domains.is_fixed(second)) return entailed();
    domains.set(seen_, pack(domains.size(first), domains.size(second)));
    return true;
}

}  // namespace ao::enumerate
