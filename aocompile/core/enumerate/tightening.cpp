#include "enumerate/tightening.hpp"

namespace ao::enumerate {

Tightening::Tightening(const Problem& problem, Shapes& shapes)
    : shapes_(shapes), pairs_(Lists<const Function*>::gather(problem.atoms.variable_count(), [&](auto put) {
          for (const auto& own : problem.functions) {
              if (own->scope.size() == 2 && std::holds_alternative<Formula>(own->body)) put(own->scope[0], own.get());
          }
      })) {}

std::optional<Vector<int32_t>> Tightening::of(std::span<const Variable> scope, std::span<const int32_t> cells) {
    struct Test {
        size_t first, second;
        const Images* images;
    };
    Meter& meter = Meter::current();
    Vector<Test> tests;
    for (size_t first = 0; first < scope.size(); ++first) {
        for (const Function* pair : pairs_[scope[first]]) {
            meter.tick(1 + scope.size() / 16);
            const size_t second = std::ranges::find(scope, pair->scope[1]) - scope.begin();
            if (second == scope.size()) continue;
            const Shape* shape = shapes_.of_formula(pair->scope, std::get<Formula>(pair->body), 0);
            if (shape && shape->relation) tests.push_back({first, second, &shape->relation->from(0)});
        }
    }
    if (tests.empty()) return std::nullopt;
    Vector<int32_t> kept;
    for (size_t start = 0; start < cells.size(); start += scope.size()) {
        meter.tick(1 + tests.size() / 4);
        const auto row = cells.subspan(start, scope.size());
        const auto passes = [&](const Test& test) {
            return row[test.first] < 0 || row[test.second] < 0 || test.images->has(row[test.first], row[test.second]);
        };
        if (std::ranges::all_of(tests, passes)) kept.insert(kept.end(), row.begin(), row.end());
    }
    return kept;
}

}  // namespace ao::enumerate
