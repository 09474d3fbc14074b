#include "compile/components.hpp"

namespace ao {
namespace {

// The first search that goes on for this many elements is taken to have found the body.
constexpr size_t kBody = 8;

uint32_t words_for(size_t bits) { return (bits + 63) / 64; }

}  // namespace

Lists<Word> as_words(const Lists<uint32_t>& lists, uint32_t word_count) {
    Lists<Word> result;
    Vector<Word> words;
    Vector<uint32_t> places(word_count, kNone);
    for (size_t list = 0; list < lists.size(); ++list) {
        for (uint32_t element : lists[list]) {
            if (places[element / 64] == kNone) {
                places[element / 64] = words.size();
                words.push_back({0, element / 64});
            }
            words[places[element / 64]].bits |= uint64_t{1} << element % 64;
        }
        result.add(words);
        for (const Word& word : words) places[word.index] = kNone;
        words.clear();
    }
    return result;
}

// They are ordered by their lowest atom.
Lists<Literal> longer_clauses(const Atoms& atoms, const Lists<Literal>& clauses) {
    const auto ending_at = Lists<uint32_t>::gather(atoms.count(), [&](auto put) {
        for (uint32_t clause = 0; clause < clauses.size(); ++clause) {
            if (clauses[clause].size() > 2) put(atom_of(clauses[clause].back()), clause);
        }
    });
    Lists<Literal> longer;
    for (Position position = 0; position < atoms.variable_count(); ++position) {
        Vector<Literal> values;
        for (Atom atom = atoms.first(position); atom < atoms.end(position); ++atom) {
            for (uint32_t clause : ending_at[atom]) longer.add(clauses[clause]);
            if (atoms.sizes()[position] > 2) values.push_back(positive(atom));
        }
        if (!values.empty()) longer.add(values);
    }
    return longer;
}

ComponentFinder::ComponentFinder(const Atoms& atoms, const Lists<Literal>& clauses, const Lists<Position>& chains)
    : atom_count_(atoms.count()), clause_word_(words_for(atoms.count())) {
    const Lists<Literal> longer = longer_clauses(atoms, clauses);
    clause_count_ = longer.size();
    chain_word_ = clause_word_ + words_for(longer.size());
    element_count_ = chain_word_ * 64 + chains.size();
    const auto edges = Lists<uint32_t>::gather(element_count_, [&](auto put) {
        const auto join = [&](uint32_t a, uint32_t b) { put(a, b), put(b, a); };
        for (size_t clause = 0; clause < clauses.size(); ++clause) {
            if (clauses[clause].size() == 2) join(atom_of(clauses[clause][0]), atom_of(clauses[clause][1]));
        }
        for (uint32_t clause = 0; clause < longer.size(); ++clause) {
            for (Literal literal : longer[clause]) join(atom_of(literal), clause_word_ * 64 + clause);
        }
        for (uint32_t chain = 0; chain < chains.size(); ++chain) {
            for (Position position : chains[chain]) {
                for (Atom atom = atoms.first(position); atom < atoms.end(position); ++atom)
                    join(atom, chain_word_ * 64 + chain);
            }
        }
    });
    const auto holders = Lists<uint32_t>::gather(2 * atoms.count(), [&](auto put) {
        for (uint32_t clause = 0; clause < longer.size(); ++clause) {
            for (Literal literal : longer[clause]) put(literal, clause_word_ * 64 + clause);
        }
    });
    meter_.tick(edges.total());
    planes_.resize(words_for(element_count_));
    before_.resize(planes_.size());
    touched_.resize(planes_.size() + 1);
    frontier_.resize(element_count_ + 1);
    neighbours_ = as_words(edges, planes_.size());
    satisfied_ = as_words(holders, planes_.size());
}

Component ComponentFinder::everything() {
    const uint32_t begin = stack_.size();
    for (uint32_t index = 0; index < planes_.size(); ++index) {
        const uint32_t end = index < clause_word_  ? atom_count_
                             : index < chain_word_ ? clause_word_ * 64 + clause_count_
                                                   : element_count_;
        const uint64_t bits = end - index * 64 >= 64 ? ~uint64_t{0} : (uint64_t{1} << end % 64) - 1;
        stack_.push_back({index == 0 ? bits & ~uint64_t{1} : bits, index});
    }
    return {begin, uint32_t(stack_.size()), 0};
}

// Visits what is connected to the seed. True if that is a whole part. False, and what was visited joins the body,
// once it meets the body or has expanded `most` elements.
bool ComponentFinder::explore(uint32_t seed, size_t most) {
    Planes* const planes = planes_.data();
    Word* const frontier = frontier_.data();
    size_t reached = 1, work = 0;
    frontier[0] = {uint64_t{1} << seed % 64, seed / 64};
    planes[seed / 64].left ^= frontier[0].bits;
    uint64_t met = 0;
    for (size_t next = 0; next < reached && !met; ++next) {
        const Word from = frontier[next];
        for (uint64_t bits = from.bits; bits && !met; bits &= bits - 1) {
            const auto around = neighbours_[from.index * 64 + std::countr_zero(bits)];
            work += 3 + around.size();
            met = --most == 0;
            for (const Word& word : around) {
                Planes& own = planes[word.index];
                const uint64_t found = own.left & word.bits;
                own.left ^= found;
                met |= own.body & word.bits;
                frontier[reached] = {found, word.index};
                reached += found != 0;
            }
        }
    }
    work_ += work;
    reached_ = reached;
    for (size_t place = 0; met && place < reached; ++place) planes[frontier[place].index].body |= frontier[place].bits;
    return !met;
}

void ComponentFinder::push_explored() {
    size_t touched = 0;
    for (const Word& word : std::span(frontier_).first(reached_)) {
        touched_[touched] = word.index;
        touched += before_[word.index] == 0;
        before_[word.index] |= word.bits;
    }
    std::sort(touched_.begin(), touched_.begin() + touched);
    for (uint32_t index : std::span(touched_).first(touched))
        stack_.push_back({std::exchange(before_[index], 0), index});
}

void ComponentFinder::close_part(uint32_t begin, Vector<Component>& parts, Vector<Atom>& alone) {
    if (stack_.size() == begin) return;
    const Atom top = stack_[begin].index * 64 + std::countr_zero(stack_[begin].bits);
    if (stack_.size() == begin + 1 && std::has_single_bit(stack_[begin].bits)) {
        stack_.truncate(begin);
        alone.push_back(top);
    } else {
        parts.push_back({begin, uint32_t(stack_.size()), top});
    }
}

void ComponentFinder::split(Component whole, Vector<Component>& parts, Vector<Atom>& alone) {
    size_t most = kBody;
    for (uint32_t place = whole.begin; place < whole.end; ++place) {
        const uint32_t index = stack_[place].index;
        while (const uint64_t seeds = planes_[index].left & planes_[index].border) {
            const uint32_t begin = stack_.size();
            if (explore(index * 64 + std::countr_zero(seeds), most)) {
                push_explored();
                close_part(begin, parts, alone);
            } else {
                most = SIZE_MAX;
            }
        }
    }
    const uint32_t begin = stack_.size();
    for (uint32_t place = whole.begin; place < whole.end; ++place) {
        const uint32_t index = stack_[place].index;
        const Planes own = std::exchange(planes_[index], {});
        if (own.left | own.body) stack_.push_back({own.left | own.body, index});
    }
    close_part(begin, parts, alone);
    meter_.tick(4 + (whole.end - whole.begin) / 2 + std::exchange(work_, 0) / 4);
}

Digest ComponentFinder::key(Component part, std::span<const uint32_t> states) const {
    Digest digest;
    for (const Word& word : words(part)) {
        if (word.index < chain_word_) {
            digest.add(word.index, word.bits);
            continue;
        }
        for (uint64_t bits = word.bits; bits; bits &= bits - 1) {
            const uint32_t chain = (word.index - chain_word_) * 64 + std::countr_zero(bits);
            digest.add(chain_word_ + chain, states[chain]);
        }
    }
    meter_.tick(4 + (part.end - part.begin) / 2);
    return digest;
}

}  // namespace ao
