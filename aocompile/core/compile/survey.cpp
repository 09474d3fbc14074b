#include "compile/survey.hpp"

#include "compile/walk.hpp"

namespace ao {
namespace {

class Surveyor {
  public:
    Surveyor(const Problem& problem, const Layout& layout, bool learning)
        : chains_(layout), walk_(problem, chains_, learning), tallies_(layout.count()) {}

    double run(uint64_t steps) {
        const std::optional<Component> everything = walk_.start();
        if (!everything || !gather(*everything, 1, kNone)) return 0;
        const size_t count = parts_.size();
        for (const uint64_t end = meter_.steps() + steps; count && meter_.steps() < end;) {
            for (size_t part = 0; part < count; ++part) descend(parts_[part]);
        }
        double total = 0;
        for (const Tally& tally : tallies_) {
            const double unseen = tally.once * (tally.once - 1.0) / (2 * (tally.twice + 1));
            if (tally.distinct) total += (tally.distinct + unseen) * tally.steps / tally.distinct;
        }
        return total;
    }

  private:
    // Of the keys at one position.
    struct Tally {
        uint32_t distinct = 0, once = 0, twice = 0;
        double steps = 0;  // that the search would spend on the distinct ones
    };

    bool gather(Component whole, size_t from, Position chosen) {
        const Walk::Remainder* rest = walk_.divide(whole, from, chosen);
        if (!rest) return false;
        parts_.insert(parts_.end(), rest->parts.begin(), rest->parts.end());
        meter_.tick(2 * rest->forced.size());
        return rest->parts.empty() || walk_.confirm(from);
    }

    bool is_new(const Digest& key, Tally& tally) {
        const uint32_t* known = numbers_.find(key);
        const uint32_t number = known ? *known : numbers_.remember(key, visits_.size());
        if (number == visits_.size()) visits_.push_back(0);
        const uint32_t visits = ++visits_[number];
        tally.distinct += visits == 1;
        tally.once += (visits == 1) - (visits == 2);
        tally.twice += (visits == 2) - (visits == 3);
        return visits == 1;
    }

    // Takes the first live value from a random one on.
    void descend(Component part) {
        const Position position = walk_.top(part);
        const uint32_t size = chains_.layout().size[position], open = walk_.open_values(position);
        const bool counts = is_new(walk_.key(part), tallies_[position]);
        const Walk::Mark mark = walk_.mark();
        const uint64_t before = meter_.steps();
        const size_t first = parts_.size();
        uint32_t tried = 0;
        for (uint32_t turn = 0, value = random_.next() % size; turn < size; ++turn, value = (value + 1) % size) {
            if (!walk_.is_open(position, value)) continue;
            ++tried;
            if (walk_.choose(position, value) && gather(part, mark.trail, position)) break;
            parts_.resize(first);
            walk_.undo(mark);
        }
        if (counts && tried) tallies_[position].steps += (meter_.steps() - before + kStepsOfANode) * open / tried;
        for (size_t next = first, end = parts_.size(); next < end; ++next) descend(parts_[next]);
        parts_.resize(first);
        walk_.undo(mark);
    }

    static constexpr double kStepsOfANode = 10;

    Meter& meter_ = Meter::current();
    Store chains_;
    Walk walk_;
    Random random_{0};
    std::vector<Component> parts_;
    Memo<Digest, uint32_t> numbers_;
    Buffer<uint32_t> visits_;  // by number
    std::vector<Tally> tallies_;
};

}  // namespace

double survey(const Problem& problem, const Layout& layout, bool learning, uint64_t steps) {
    return Surveyor(problem, layout, learning).run(steps);
}

}  // namespace ao
