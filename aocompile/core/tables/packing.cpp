// Plans and problems as bytes, for workers that run the same version.
#include <cstring>

#include "tables/plan.hpp"

namespace ao::tables {
namespace {

class Packer {
  public:
    template <class T>
    void put(const T& number) {
        bytes.insert(bytes.end(), reinterpret_cast<const char*>(&number), reinterpret_cast<const char*>(&number + 1));
    }
    void put_all(const auto& list) {
        put(uint64_t{list.size()});
        for (const auto& element : list) put(element);
    }

    Vector<char> bytes;
};

class Unpacker {
  public:
    explicit Unpacker(std::string_view bytes) : bytes_(bytes) {}

    template <class T>
    T take() {
        require(bytes_.size() >= sizeof(T), "the plan is cut short");
        T number;
        std::memcpy(&number, bytes_.data(), sizeof number);
        bytes_.remove_prefix(sizeof number);
        return number;
    }
    template <class T, class List>
    void take_all(List& list) {
        for (uint64_t count = take<uint64_t>(); count--;) list.push_back(take<T>());
    }

  private:
    std::string_view bytes_;
};

void put_function(Packer& packer, const Function& function) {
    packer.put_all(function.scope);
    if (const auto* dense = std::get_if<DenseTable>(&function.body)) {
        packer.put('d'), packer.put_all(dense->costs);
    } else if (const auto* sparse = std::get_if<SparseTable>(&function.body)) {
        packer.put('s'), packer.put_all(sparse->rows), packer.put_all(sparse->costs);
        packer.put(sparse->listed), packer.put(sparse->otherwise);
    } else {
        const Formula& formula = std::get<Formula>(function.body);
        packer.put('f'), packer.put(uint64_t{formula.steps.size()});
        for (const Formula::Step& step : formula.steps)
            packer.put(step.operation), packer.put_all(step.operands), packer.put_all(step.numbers);
        packer.put(formula.multiplier);
    }
}

Function take_function(Unpacker& from) {
    Function function;
    from.take_all<Variable>(function.scope);
    if (const char kind = from.take<char>(); kind == 'd') {
        from.take_all<Cost>(function.body.emplace<DenseTable>().costs);
    } else if (kind == 's') {
        SparseTable& sparse = function.body.emplace<SparseTable>();
        from.take_all<int32_t>(sparse.rows), from.take_all<Cost>(sparse.costs);
        sparse.listed = from.take<Cost>(), sparse.otherwise = from.take<Cost>();
    } else {
        Formula& formula = function.body.emplace<Formula>();
        formula.steps.resize(from.take<uint64_t>());
        for (Formula::Step& step : formula.steps) {
            step.operation = from.take<Formula::Operation>();
            from.take_all<uint32_t>(step.operands), from.take_all<int64_t>(step.numbers);
        }
        formula.multiplier = from.take<Cost>();
    }
    return function;
}

}  // namespace

Vector<char> Plan::to_bytes() const {
    Packer packer;
    packer.put_all(network->sizes), packer.put_all(network->leaders);
    packer.put(uint64_t{network->values.size()});
    for (const Values& values : network->values) packer.put_all(values);
    packer.put(uint64_t{network->tables.size()});
    for (const optimize::Table& table : network->tables) packer.put_all(table.scope), packer.put_all(table.costs);
    packer.put(network->offset), packer.put(network->is_impossible);
    packer.put_all(tree.joins), packer.put_all(tree.sliced);
    packer.put(purpose.question), packer.put(purpose.is_exact), packer.put(purpose.room);
    packer.put_all(Vector<char>(purpose.wanted.begin(), purpose.wanted.end()));
    packer.put_all(order), packer.put(is_reusable);
    return std::move(packer.bytes);
}

Plan Plan::from_bytes(std::string_view bytes) {
    Unpacker from(bytes);
    const auto network = std::make_shared<Network>();
    from.take_all<uint32_t>(network->sizes), from.take_all<Variable>(network->leaders);
    network->values.resize(from.take<uint64_t>());
    for (Values& values : network->values) from.take_all<uint32_t>(values);
    network->tables.resize(from.take<uint64_t>());
    for (optimize::Table& table : network->tables)
        from.take_all<Variable>(table.scope), from.take_all<Cost>(table.costs);
    network->offset = from.take<Total>();
    network->is_impossible = from.take<bool>();
    JoinTree tree;
    from.take_all<std::array<Node, 2>>(tree.joins);
    from.take_all<Variable>(tree.sliced);
    Purpose purpose{from.take<Question>(), from.take<bool>(), from.take<double>(), {}};
    from.take_all<char>(purpose.wanted);
    Order order;
    from.take_all<Variable>(order);
    return Plan(network, std::move(tree), std::move(purpose), std::move(order), from.take<bool>());
}

Vector<char> problem_to_bytes(const Problem& problem) {
    Packer packer;
    packer.put_all(problem.atoms.sizes()), packer.put_all(problem.fixed);
    for (const Lists<Literal>* lists : {&problem.clauses, &problem.lemmas}) {
        packer.put(uint64_t{lists->size()});
        for (size_t place = 0; place < lists->size(); ++place) packer.put_all((*lists)[place]);
    }
    packer.put(uint64_t{problem.functions.size()});
    for (const auto& function : problem.functions) put_function(packer, *function);
    packer.put(problem.has_costs), packer.put(problem.tolerance);
    return std::move(packer.bytes);
}

Problem problem_from_bytes(std::string_view bytes) {
    Unpacker from(bytes);
    Vector<uint32_t> numbers;
    from.take_all<uint32_t>(numbers);
    Problem problem(numbers);
    problem.fixed.clear();
    from.take_all<uint32_t>(problem.fixed);
    for (Lists<Literal>* lists : {&problem.clauses, &problem.lemmas}) {
        for (uint64_t count = from.take<uint64_t>(); count--;) {
            numbers.clear();
            from.take_all<Literal>(numbers);
            lists->add(numbers);
        }
    }
    for (uint64_t count = from.take<uint64_t>(); count--;)
        problem.functions.push_back(std::make_shared<const Function>(take_function(from)));
    problem.has_costs = from.take<bool>(), problem.tolerance = from.take<Cost>();
    return problem;
}

}  // namespace ao::tables
