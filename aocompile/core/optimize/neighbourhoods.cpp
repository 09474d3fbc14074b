// Large neighbourhood search. Most variables keep their values of the best solution, and a short search tries the
// others, which lie close together in the graph. Their number follows what such a search can finish.
#include "optimize/branching.hpp"
#include "optimize/strategies.hpp"

namespace ao::optimize {
namespace {

constexpr uint64_t kFailures = 30;

class Neighbourhoods {
  public:
    explicit Neighbourhoods(const Network& network)
        : scopes_(network.scopes()), occurrences_(transpose(scopes_, network.count())), is_free_(network.count()) {
        for (Variable variable = 0; variable < network.count(); ++variable) {
            if (network.sizes[variable] > 1) open_.push_back(variable);
        }
    }

    size_t count() const { return open_.size(); }

    // Decisions that fix all but about `size` variables, which are found by random steps from a random one.
    Vector<Decision> draw(size_t size, const Values& best, const Consistency& state) {
        Scope freed;
        const auto release = [&](Variable variable) {
            if (!is_free_[variable]) freed.push_back(variable);
            is_free_[variable] = true;
        };
        release(any(open_));
        for (size_t tries = 1; freed.size() < size && tries < 20 * size; ++tries) {
            const auto scopes = occurrences_[any(freed)];
            release(scopes.empty() || tries % (4 * size) == 0 ? any(open_) : any(scopes_[any(scopes)]));
        }
        Vector<Decision> decisions;
        for (Variable variable : open_) {
            if (!is_free_[variable] && state.has(variable, best[variable])) {
                decisions.push_back({variable, best[variable], best[variable], true});
            }
            is_free_[variable] = false;
        }
        Meter::current().tick(10 + 4 * size + open_.size());
        return decisions;
    }

  private:
    uint32_t any(std::span<const uint32_t> choices) { return choices[random_.next() % choices.size()]; }

    const Lists<Variable> scopes_;
    const Lists<uint32_t> occurrences_;
    Scope open_;
    Vector<bool> is_free_;
    Random random_{0};
};

}  // namespace

void search_neighbourhoods(Contest& contest) {
    Branching search(contest, contest.network(), paths(contest.network(), false), {true, true, false});
    Neighbourhoods neighbourhoods(contest.network());
    bool is_open = search.start();
    if (is_open) contest.offer(search.state().guess());
    double size = 8;
    for (uint64_t restarts = 0; is_open && search.tighten();) {
        const bool is_whole = !contest.best() || size >= neighbourhoods.count();
        const auto fixed = is_whole ? Vector<Decision>() : neighbourhoods.draw(size, *contest.best(), search.state());
        bool is_cut_short = false;
        search.explore(fixed, contest.best() ? kFailures : kFailures * ++restarts,
                       [&](auto, Cost) { is_cut_short = true; });
        if (is_whole) is_open = is_cut_short;
        size = std::max(4.0, is_cut_short ? size / 1.2 : size * 1.1);
    }
    contest.close();
}

}  // namespace ao::optimize
