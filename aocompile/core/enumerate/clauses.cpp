#include "enumerate/clauses.hpp"

namespace ao::enumerate {

void Clauses::add_member(const Domains& domains, Variable variable, std::span<const uint32_t> values) {
    const uint32_t begin = pieces_.size();
    for (uint32_t value : values) {
        const Piece piece = domains.piece(variable, value);
        if (pieces_.size() == begin || pieces_.back().word != piece.word) pieces_.push_back({0, piece.word});
        pieces_.back().mask |= piece.mask;
    }
    members_.push_back({variable, kNone, begin, uint32_t(pieces_.size())});
}

void Clauses::add_all_but(const Domains& domains, Variable variable, uint32_t value) {
    const uint32_t begin = pieces_.size();
    if (domains.words(variable).size() > 1) return members_.push_back({variable, value, begin, begin});
    pieces_.push_back({~bit_of(value), domains.start(variable)});
    members_.push_back({variable, kNone, begin, begin + 1});
}

bool Clauses::close(Domains& domains) {
    const auto begin = members_.begin() + starts_.back();
    meter_.tick(2 + 2 * (members_.end() - begin));
    if (std::max(members_.size(), pieces_.size()) > INT32_MAX) throw OutOfMemory();
    const size_t first_piece = begin == members_.end() ? pieces_.size() : begin->begin;
    bool is_possible = std::any_of(begin, members_.end(), [&](const Member& own) { return holds(domains, own); });
    if (!is_possible) {
        const auto end =
            std::remove_if(begin, members_.end(), [&](const Member& own) { return !support(domains, own); });
        if (end - begin > 1) {
            members_.erase(end, members_.end());
            starts_.push_back(members_.size());
            return true;
        }
        is_possible = end != begin && enforce(domains, *begin);
    }
    members_.resize(starts_.back());
    pieces_.resize(first_piece);
    return is_possible;
}

void Clauses::index(const Domains& domains, std::span<const uint32_t> sizes) {
    watches_.resize(domains.count());
    for (uint32_t clause = 0; clause + 1 < starts_.size(); ++clause) {
        meter_.tick(4);
        // An empty mask has the clause visited when propagation starts.
        for (uint32_t side : {0, 1}) watches_[members_[starts_[clause] + side].variable].push_back({0, 0, clause});
    }
    occurrences_ = Lists<uint32_t>::gather(domains.count(), [&](auto put) {
        for (uint32_t clause = 0; clause + 1 < starts_.size(); ++clause) {
            for (uint32_t place = starts_[clause]; place < starts_[clause + 1]; ++place) {
                put(members_[place].variable, clause);
            }
        }
    });
    first_values_ = {0};
    for (uint32_t size : sizes) first_values_.push_back(first_values_.back() + size);
    exclusions_ = Lists<Assignment>::gather(first_values_.back(), [&](auto put) {
        for (const auto& [one, other] : pairs_) {
            meter_.tick();
            put(first_values_[one.variable] + one.value, other);
            put(first_values_[other.variable] + other.value, one);
        }
    });
    pairs_ = {};
}

inline std::optional<Piece> Clauses::support(const Domains& domains, const Member& member) const {
    if (member.excluded != kNone) [[unlikely]] {
        uint32_t value = domains.last(member.variable);
        if (value == member.excluded) value = domains.first(member.variable);
        if (value != member.excluded) return domains.piece(member.variable, value);
    }
    for (const Piece& piece : pieces(member)) {
        if (domains.word(piece.word) & piece.mask) return piece;
    }
    return std::nullopt;
}

inline bool Clauses::holds(const Domains& domains, const Member& member) const {
    if (member.excluded != kNone) return !domains.has(member.variable, member.excluded);
    uint32_t inside = 0;
    for (const Piece& piece : pieces(member)) inside += std::popcount(domains.word(piece.word) & piece.mask);
    return inside == domains.size(member.variable);
}

bool Clauses::enforce(Domains& domains, const Member& member) const {
    if (member.excluded != kNone) return domains.remove(member.variable, member.excluded);
    uint32_t next = member.begin;
    return domains.keep_words(member.variable, [&](uint32_t place) {
        const bool is_listed = next < member.end && pieces_[next].word == domains.start(member.variable) + place;
        return is_listed ? pieces_[next++].mask : 0;
    });
}

bool Clauses::propagate(Domains& domains, Variable changed) {
    if (domains.is_fixed(changed)) {
        const auto excluded = exclusions_[first_values_[changed] + domains.first(changed)];
        meter_.tick(excluded.size() / 2);
        for (const auto& [variable, value] : excluded) {
            if (!domains.remove(variable, value)) return false;
        }
    }
    return watches_[changed].empty() || visit_watches(domains, changed);
}

bool Clauses::visit_watches(Domains& domains, Variable changed) {
    Vector<Watch>& watches = watches_[changed];
    size_t work = watches.size();
    for (size_t place = watches.size(); place--;) {
        Watch& watch = watches[place];
        if (domains.word(watch.word) & watch.mask) continue;
        Member *const begin = &members_[starts_[watch.clause]], *const end =
                                                                    members_.data() + starts_[watch.clause + 1];
        work += 8;
        if (begin[0].variable == changed) std::swap(begin[0], begin[1]);
        if (holds(domains, begin[0])) continue;
        std::optional<Piece> piece;
        Member* next = begin + 1;
        while (next < end && !(piece = support(domains, *next))) ++next;
        work += 2 * (next - begin);
        if (next == begin + 1) {
            watch = {piece->mask, piece->word, watch.clause};
        } else if (piece) {
            std::swap(begin[1], *next);
            watches_[begin[1].variable].push_back({piece->mask, piece->word, watch.clause});
            watch = watches.back();
            watches.pop_back();
        } else if (!enforce(domains, begin[0])) {
            return false;
        }
    }
    meter_.tick(work / 6);
    return true;
}

bool Clauses::leave_free(const Domains& domains, Variable variable) const {
    const bool excludes = domains.any_of(variable, [&](uint32_t value) {
        return std::ranges::any_of(exclusions_[first_values_[variable] + value],
                                   [&](Assignment other) { return domains.has(other.variable, other.value); });
    });
    return !excludes && std::ranges::all_of(occurrences_[variable], [&](uint32_t clause) {
        meter_.tick();
        return std::any_of(members_.begin() + starts_[clause], members_.begin() + starts_[clause + 1],
                           [&](const Member& member) { return holds(domains, member); });
    });
}

}  // namespace ao::enumerate
