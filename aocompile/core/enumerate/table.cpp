#include "enumerate/table.hpp"

namespace ao::enumerate {

Supports::Supports(std::span<const uint32_t> sizes, std::span<const int32_t> cells)
    : rows(cells.size() / sizes.size()), words(words_for(rows)), has_any(sizes.size()) {
    Meter& meter = Meter::current();
    for (uint32_t size : sizes) firsts.push_back(firsts.back() + size);
    // Other counters run beside this one, and it must not take their memory.
    if (meter.ledger && firsts.back() * words * sizeof(Word) > meter.ledger->limit() / 8) throw OutOfMemory();
    meter.tick(firsts.back() * words / 4);
    bits.resize(firsts.back() * words);
    for (size_t row = 0; row < rows; ++row) {
        meter.tick(1 + sizes.size() / 3);
        for (size_t column = 0; column < sizes.size(); ++column) {
            const auto put = [&](uint32_t value) { bits[(firsts[column] + value) * words + row / 64] |= bit_of(row); };
            if (const int32_t cell = cells[row * sizes.size() + column]; cell >= 0) {
                put(cell);
                continue;
            }
            has_any[column] = true;
            meter.tick(sizes[column] / 2);
            for (uint32_t value = 0; value < sizes[column]; ++value) put(value);
        }
    }
}

bool ShortTable::propagate(Domains& domains) {
    Word possible = kAll;
    size_t work = 0, open = 0;
    for (size_t column = 0; column < scope.size(); ++column) {
        const Word* rows = supports_->of(column, 0);
        Word own = 0;
        domains.each(scope[column], [&](uint32_t value) { own |= rows[value]; });
        possible &= own;
        work += 2 + domains.size(scope[column]);
    }
    meter_.tick(work / 3);
    if (!possible) return false;
    for (size_t column = 0; column < scope.size(); ++column) {
        if (domains.is_fixed(scope[column])) continue;
        const Word* rows = supports_->of(column, 0);
        domains.keep_if(scope[column], [&](uint32_t value) { return rows[value] & possible; });
        open += !domains.is_fixed(scope[column]);
    }
    return open > 1 || entailed();
}

LongTable::LongTable(Vector<Variable> variables, std::shared_ptr<const Supports> supports)
    : Propagator(std::move(variables)),
      supports_(std::move(supports)),
      possible_(supports_->words, kAll),
      mask_(supports_->words),
      places_(supports_->words),
      live_(supports_->words),
      residues_(supports_->firsts.back()) {
    is_costly = live_ > 8;
    if (supports_->rows % 64) possible_.back() = bit_of(supports_->rows) - 1;
    std::iota(places_.begin(), places_.end(), 0);
    for (size_t column = 0; column < scope.size(); ++column) {
        const size_t size = supports_->firsts[column + 1] - supports_->firsts[column];
        columns_.push_back({size, seen_.size()});
        seen_.resize(seen_.size() + words_for(size), kAll);
        if (size % 64) seen_.back() = bit_of(size) - 1;
    }
    meter_.tick(live_ + residues_.size() / 8);
}

// By the values that were lost or by those that are left, whichever are fewer. A row with "any" outlives a loss.
void LongTable::drop_rows(Domains& domains, size_t column) {
    const auto words = domains.words(scope[column]);
    const size_t left = domains.size(scope[column]), lost = columns_[column].size - left;
    const bool by_lost = lost < left && !supports_->has_any[column];
    size_t live = live_;
    meter_.tick(2 + live * (3 + (by_lost ? lost : left)) / 8);
    const Word* pending = nullptr;  // the rows of the last value go straight into the result
    std::fill_n(mask_.begin(), live, 0);
    for (size_t word = 0; word < words.size(); ++word) {
        Word values = by_lost ? seen_[columns_[column].start + word] & ~words[word] : words[word];
        for (; values; values &= values - 1) {
            for (size_t place = 0; pending && place < live; ++place) mask_[place] |= pending[places_[place]];
            pending = supports_->of(column, 64 * word + std::countr_zero(values));
        }
    }
    for (size_t place = live; place--;) {
        Word& word = possible_[places_[place]];
        const Word rows = mask_[place] | pending[places_[place]];
        domains.set(word, word & (by_lost ? ~rows : rows));
        if (!word) std::swap(places_[place], places_[--live]);
    }
    domains.set(live_, live);
}

inline bool LongTable::is_supported(size_t column, uint32_t value) {
    const Word* rows = supports_->of(column, value);
    uint32_t& residue = residues_[supports_->firsts[column] + value];
    if (live_ == 1) return rows[places_[0]] & possible_[places_[0]];
    if (rows[residue] & possible_[residue]) return true;
    size_t place = 0;
    while (place < live_ && !(rows[places_[place]] & possible_[places_[place]])) ++place;
    meter_.tick(1 + place / 8);
    if (place == live_) return false;
    residue = places_[place];
    return true;
}

void LongTable::note(Domains& domains, size_t column) {
    domains.set(columns_[column].size, domains.size(scope[column]));
    Word* seen = &seen_[columns_[column].start];
    for (Word word : domains.words(scope[column])) domains.set(*seen++, word);
}

bool LongTable::propagate(Domains& domains) {
    size_t changes = 0, changed = 0, open = 0;
    for (size_t column = 0; column < scope.size(); ++column) {
        if (columns_[column].size == domains.size(scope[column])) continue;
        drop_rows(domains, column);
        if (!live_) return false;
        ++changes, changed = column;
    }
    // The values of the only column that changed have kept all their rows.
    const size_t skipped = std::exchange(has_run_, true) && changes == 1 ? changed : scope.size();
    for (size_t column = 0; column < scope.size(); ++column) {
        const Variable variable = scope[column];
        meter_.tick(1 + domains.size(variable) / 4);
        if (column != skipped && !domains.is_fixed(variable)) {
            domains.keep_if(variable, [&](uint32_t value) { return is_supported(column, value); });
        }
        if (columns_[column].size != domains.size(variable)) note(domains, column);
        open += !domains.is_fixed(variable);
    }
    return open > 1 || entailed();
}

}  // namespace ao::enumerate
