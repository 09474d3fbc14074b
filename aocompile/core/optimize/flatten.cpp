// From a problem to a network. Clauses and functions of one scope become one table, where that is small enough.

#include "optimize/condition.hpp"
#include "optimize/network.hpp"

namespace ao::optimize {
namespace {

// The most entries that are listed for a pair of variables, for a clause and for any other function.
constexpr double kPairEntries = 1 << 20, kClauseEntries = 1 << 8, kFunctionEntries = 1 << 12;

bool fits_a_table(const Scope& scope, std::span<const uint32_t> sizes, double most) {
    return entries(scope, sizes) <= (scope.size() <= 2 ? std::max(most, kPairEntries) : most);
}

class Flattener {
  public:
    explicit Flattener(const Problem& problem)
        : problem_(problem),
          sizes_(problem.atoms.sizes()),
          nodes_(std::make_shared<ChainStore>(sizes_)),
          store_(nodes_->store),
          result_{{sizes_, 0, {}, {}, nodes_}, 0, std::max<Cost>(problem.tolerance, 1)} {}

    Flattened run() {
        for (size_t clause = 0; clause < problem_.clauses.size(); ++clause) add_clause(problem_.clauses[clause]);
        for (const auto& function : problem_.functions) add_function(*function);
        for (Table& table : tables_) {
            for (Cost& cost : table.costs) {
                if (result_.quantum > 1 && cost != kInfinite && cost != 0) cost /= result_.quantum;
            }
            if (table.scope.empty()) {
                result_.network.constant = add(result_.network.constant, table.costs[0]);
            } else {
                result_.network.tables.push_back(std::move(table));
            }
        }
        result_.overflowed |= store_.overflowed();
        return std::move(result_);
    }

  private:
    bool is_small(const Scope& scope, double most) const { return fits_a_table(scope, sizes_, most); }

    Table& table_on(const Scope& scope) {
        const auto [place, is_new] = places_.try_emplace(scope, tables_.size());
        if (is_new) tables_.push_back(filled(scope, sizes_, 0));
        return tables_[place->second];
    }

    void add_table(TableView table) {
        Table& sum = table_on({table.scope.begin(), table.scope.end()});
        for (size_t entry = 0; entry < sum.costs.size(); ++entry) {
            const Cost own = table.costs[entry], total = add(sum.costs[entry], own);
            result_.overflowed |= total == kInfinite && own != kInfinite && sum.costs[entry] != kInfinite;
            sum.costs[entry] = total;
        }
        store_.meter().tick(20 + sum.costs.size() / 8);
    }

    void add_clause(std::span<const Literal> clause) {
        Scope scope;
        Vector<Values> failing;  // by place in the scope: the values that satisfy no literal
        for (Literal literal : clause) {
            const Variable variable = problem_.atoms.owner(atom_of(literal));
            if (scope.empty() || scope.back() != variable) {
                scope.push_back(variable);
                failing.emplace_back(sizes_[variable]);
                std::iota(failing.back().begin(), failing.back().end(), 0);
            }
            const uint32_t fixed = problem_.atoms.value_fixed_by(literal);
            const uint32_t named = fixed == kNone ? atom_of(literal) - problem_.atoms.first(variable) : fixed;
            store_.meter().tick(10 + failing.back().size() / 8);
            std::erase_if(failing.back(), [&](uint32_t value) { return (value == named) == (fixed != kNone); });
        }
        if (is_small(scope, kClauseEntries)) return forbid(table_on(scope), failing, 0, 0);
        Edge rest;
        for (size_t place = scope.size(); place--;) {
            const size_t mark = store_.open();
            for (uint32_t value = 0; value < sizes_[scope[place]]; ++value) {
                store_.add_arc(value, std::ranges::binary_search(failing[place], value) ? rest : Edge{kEmpty, 0});
            }
            rest = store_.close(mark, scope[place], Form::classic);
        }
        add_chain(scope, rest);
    }

    void forbid(Table& table, const Vector<Values>& failing, size_t depth, size_t entry) {
        if (depth == failing.size()) return void(table.costs[entry] = kInfinite);
        for (uint32_t value : failing[depth]) {
            forbid(table, failing, depth + 1, entry * sizes_[table.scope[depth]] + value);
        }
    }

    void add_function(const Function& function) {
        Scope scope = function.scope;
        std::erase_if(scope, [&](Variable variable) { return problem_.fixed[variable] != kNone; });
        std::ranges::sort(scope);
        const auto add_whole = [&](const Cost* costs) {
            const TableView whole{function.scope, costs};
            if (scope == function.scope) return add_table(whole);
            add_table(tabulator_.sum({&whole, 1}, scope, problem_.fixed).view());
        };
        if (const auto* dense = std::get_if<DenseTable>(&function.body)) return add_whole(dense->costs.data());
        const auto* sparse = std::get_if<SparseTable>(&function.body);
        const double most = std::max(kFunctionEntries, sparse ? 4.0 * sparse->rows.size() : 0);
        if (sparse && !sparse->costs.empty() && is_small(function.scope, most)) {
            return add_whole(completed(function.scope, *sparse).costs.data());
        }
        const auto* formula = std::get_if<Formula>(&function.body);
        if (formula && !formula->multiplier && scope.size() <= kFewVariables && !is_small(scope, most)) {
            return result_.network.chains.push_back(
                {scope, kDead, 0, std::make_shared<Condition>(*formula, problem_.fixed)});
        }
        const Edge edge = build_function(store_, problem_, function);
        if (edge.set <= kEmpty || !is_small(scope, most)) return add_chain(scope, edge);
        Table table = filled(scope, sizes_, kInfinite);
        result_.offset += edge.cost;
        expand(table, {edge.set, 0}, 0, 0);
        add_table(table.view());
    }

    Table completed(const Scope& scope, const SparseTable& sparse) const {
        Table table = filled(scope, sizes_, sparse.otherwise);
        const int32_t* cell = sparse.rows.data();
        for (Cost cost : sparse.costs) {
            size_t entry = 0;
            for (Variable variable : scope) entry = entry * sizes_[variable] + *cell++;
            table.costs[entry] = cost;
        }
        return table;
    }

    void expand(Table& table, Edge edge, size_t depth, size_t entry) {
        if (edge.dead()) return;
        if (depth == table.scope.size()) return void(table.costs[entry] = edge.cost);
        const Variable variable = table.scope[depth];
        const bool decides = store_.first(edge.set) == variable;
        store_.meter().tick(sizes_[variable]);
        for (uint32_t value = 0; value < sizes_[variable]; ++value) {
            const Edge below = decides ? store_.plus(store_.follow(edge.set, value), edge.cost) : edge;
            expand(table, below, depth + 1, entry * sizes_[variable] + value);
        }
    }

    void add_chain(const Scope& scope, Edge edge) {
        if (edge.dead()) return void(result_.network.constant = kInfinite);
        result_.offset += edge.cost;
        if (edge.set != kEmpty) result_.network.chains.push_back({scope, edge.set, highest(edge.set), nullptr});
    }

    Cost highest(Ref node) {
        if (node == kEmpty) return 0;
        if (const Cost* known = highest_.find(node)) return *known;
        Cost most = 0;
        for (uint32_t place = 0; place < store_.arc_count(node); ++place) {
            const Arc arc = store_.arc(node, place);
            most = std::max(most, add(arc.cost, highest(arc.set)));
        }
        store_.meter().tick(store_.arc_count(node));
        return highest_.remember(node, most);
    }

    const Problem& problem_;
    const Vector<uint32_t>& sizes_;
    std::shared_ptr<ChainStore> nodes_;
    Store& store_;
    Flattened result_;
    Tabulator tabulator_{sizes_};
    Vector<Table> tables_;
    Map<Scope, size_t> places_;
    Memo<uint64_t, Cost> highest_;
};

}  // namespace

bool is_tabulated(const Scope& scope, std::span<const uint32_t> sizes, bool is_clause) {
    return fits_a_table(scope, sizes, is_clause ? kClauseEntries : kFunctionEntries);
}

Flattened flatten(const Problem& problem) { return Flattener(problem).run(); }

}  // namespace ao::optimize
