#include "enumerate/bounds.hpp"
#include "enumerate/evaluation.hpp"
#include "enumerate/finding_elements.hpp"
#include "enumerate/posting.hpp"
#include "enumerate/tightening.hpp"

namespace ao::enumerate {
namespace {

// A table removes every value that it can, but takes time by its rows. These are the most that are worth it.
constexpr size_t kRowsOfFormula = 4096, kRowsOfSum = 1024;
constexpr double kGridOfLongSum = 4096;  // one of over three variables seldom has few rows beyond this

bool is_linear(const Formula& formula) {
    using enum Formula::Operation;
    const Formula::Step& root = formula.steps.back();
    if (formula.multiplier || root.operation != within) return false;
    const Formula::Step& total = formula.steps[root.operands[0]];
    return total.operation == sum && std::ranges::all_of(total.operands, [&](uint32_t operand) {
               return formula.steps[operand].operation == lookup || formula.steps[operand].operation == constant;
           });
}

class FunctionPoster {
  public:
    FunctionPoster(const Vector<Variable>& scope, Shapes& shapes, Tightening& tightening, Propagation& propagation)
        : scope_(scope), shapes_(shapes), tightening_(tightening), propagation_(propagation) {}

    bool operator()(const DenseTable& table) {
        Meter::current().tick(table.costs.size() / 8);
        if (!std::ranges::count(table.costs, kInfinite)) return true;
        Grid grid;
        for (Cost cost : table.costs) grid.push_back(cost != kInfinite);
        return post(shapes_.of_grid(scope_, grid));
    }

    bool operator()(const SparseTable& table) {
        const bool allowed = table.otherwise == kInfinite;
        if (table.costs.empty()) {
            const auto fewer = allowed && scope_.size() > 2 ? tightening_.of(scope_, table.rows) : std::nullopt;
            return post(shapes_.of_table(scope_, fewer ? *fewer : table.rows, allowed));
        }
        if (scope_.empty()) return table.costs.back() != kInfinite;
        Map<Vector<int32_t>, Cost> costs;  // the last of equal rows counts
        for (size_t row = 0; row < table.costs.size(); ++row) {
            Meter::current().tick(20);
            const auto start = table.rows.begin() + row * scope_.size();
            costs[Vector<int32_t>(start, start + scope_.size())] = table.costs[row];
        }
        Vector<int32_t> cells;
        for (const auto& [row, cost] : costs) {
            if ((cost != kInfinite) == allowed) cells.insert(cells.end(), row.begin(), row.end());
        }
        return post(shapes_.of_table(scope_, cells, allowed));
    }

    bool operator()(const Formula& formula) {
        if (is_linear(formula)) return post_sum(formula);
        std::optional<Vector<Range>> ranges = Bounds::of(formula);
        if (formula.multiplier && ranges) return true;
        const Formula::Step& root = formula.steps.back();
        const bool is_loose = ranges && root.operation == Formula::Operation::within &&
                              Intervals{root.numbers}.only_punctures((*ranges)[root.operands[0]]);
        if (!is_loose || scope_.size() <= 3) {
            if (const Shape* shape = shapes_.of_formula(scope_, formula, kRowsOfFormula)) return post(*shape);
        }
        propagation_.add<ForwardCheck>(scope_, formula);
        if (ranges && !is_loose) propagation_.add<Bounds>(propagation_.domains, scope_, formula, std::move(*ranges));
        return true;
    }

  private:
    bool post(const Shape& shape) { return post_shape(scope_, shape, propagation_); }

    bool post_sum(const Formula& formula) {
        const Formula::Step &root = formula.steps.back(), &sum = formula.steps[root.operands[0]];
        const Domains& domains = propagation_.domains;
        Vector<Lookup> terms;
        int64_t constant = 0, widest = 0;
        Range total{0, 0};
        for (size_t place = 0; place < sum.operands.size(); ++place) {
            const Formula::Step& step = formula.steps[sum.operands[place]];
            if (step.operation == Formula::Operation::constant) {
                constant += sum.numbers[place] * step.numbers[0];
                continue;
            }
            const Range range = terms.emplace_back(domains, step, sum.numbers[place]).range(domains);
            total = {total.low + range.low, total.high + range.high};
            widest = std::max(widest, range.high - range.low);
        }
        total = {total.low + constant, total.high + constant};
        // Bounds remove all that can be removed for an inequality and for a count, and nearly all for "not equal".
        const Intervals allowed = Intervals{root.numbers}.meeting(total);
        if (!allowed.count()) return false;
        const bool is_one_sided = allowed.ends.front() <= total.low || allowed.ends.back() >= total.high;
        const bool bounds_suffice = allowed.count() == 1 ? is_one_sided || widest <= 1 : allowed.only_punctures(total);
        if (!bounds_suffice && (scope_.size() <= 3 || shapes_.rows_over(scope_) <= kGridOfLongSum)) {
            if (const Shape* shape = shapes_.of_formula(scope_, formula, kRowsOfSum)) return post(*shape);
        }
        propagation_.add<Sum>(domains, std::move(terms), constant, allowed);
        return true;
    }

    const Vector<Variable>& scope_;
    Shapes& shapes_;
    Tightening& tightening_;
    Propagation& propagation_;
};

}  // namespace

bool post_shape(const Vector<Variable>& scope, const Shape& shape, Propagation& propagation) {
    if (shape.relation) propagation.add<Binary>(scope, shape.relation);
    if (shape.supports && shape.supports->words == 1) propagation.add<ShortTable>(scope, shape.supports);
    if (shape.supports && shape.supports->words > 1) propagation.add<LongTable>(scope, shape.supports);
    for (size_t start = 0; start < shape.forbidden.size(); start += scope.size()) {
        for (size_t column = 0; column < scope.size(); ++column) {
            const int32_t value = shape.forbidden[start + column];
            if (value >= 0) propagation.clauses.add_all_but(propagation.domains, scope[column], value);
        }
        if (!propagation.clauses.close(propagation.domains)) return false;
    }
    return shape.is_possible;
}

bool post_functions(const Problem& problem, Shapes& shapes, Propagation& propagation) {
    const Vector<uint8_t> is_covered = post_elements(problem, shapes, propagation);
    Tightening tightening(problem, shapes);
    for (size_t number = 0; number < is_covered.size(); ++number) {
        const Function& function = *problem.functions[number];
        Meter::current().tick(20);
        if (is_covered[number]) continue;
        if (!std::visit(FunctionPoster(function.scope, shapes, tightening, propagation), function.body)) return false;
    }
    return true;
}

}  // namespace ao::enumerate
