#include <nanobind/stl/string_view.h>

#include "bindings/bindings.hpp"
#include "support/dimacs.hpp"
#include "support/factor_files.hpp"
#include "support/implicates.hpp"

namespace ao {
namespace {

nb::tuple scan_dimacs(nb::bytes text, int32_t limit) {
    const DimacsScan scan = query([&] { return DimacsScan({text.c_str(), text.size()}, limit); });
    const auto listed = [](const auto& pairs) {
        nb::list list;
        for (const auto& [number, piece] : pairs)
            list.append(nb::make_tuple(number, nb::str(piece.data(), piece.size())));
        return list;
    };
    const nb::str bad_word(scan.bad_line ? scan.bad_word.data() : "", scan.bad_word.size());
    return nb::make_tuple(as_bytes(scan.literals), as_bytes(scan.lines), listed(scan.names), listed(scan.others),
                          scan.highest, scan.bad_line, bad_word);
}

// Each factor is freed as it is converted, so that a large network is not held twice.
nb::list as_pairs(Vector<ScannedFactor>& factors) {
    nb::list pairs;
    for (ScannedFactor& factor : factors) {
        const ScannedFactor own = std::move(factor);
        pairs.append(nb::make_tuple(nb::tuple(nb::cast(own.scope)), as_bytes(own.logs)));
    }
    return pairs;
}

nb::object scan_bif(std::string_view text) {
    auto scan = query([&] { return scan_plain_bif(text); });
    if (!scan) return nb::none();
    return nb::make_tuple(scan->names, scan->states, as_pairs(scan->factors), scan->lines);
}

nb::object scan_uai(std::string_view text) {
    auto scan = query([&] { return scan_plain_uai(text); });
    if (!scan) return nb::none();
    return nb::make_tuple(scan->is_bayesian, scan->sizes, as_pairs(scan->factors));
}

nb::object scan_wcsp(std::string_view text) {
    auto scan = query([&] { return scan_plain_wcsp(text); });
    if (!scan) return nb::none();
    nb::list tables;
    for (ScannedCosts& table : scan->tables) {
        const ScannedCosts own = std::move(table);
        tables.append(
            nb::make_tuple(nb::tuple(nb::cast(own.scope)), as_bytes(own.costs), as_bytes(own.rows), own.otherwise));
    }
    return nb::make_tuple(scan->bound, scan->sizes, tables);
}

std::optional<double> stray_sum(nb::handle logs, size_t width, double low, double high) {
    const View<const double> entries(logs);
    return query([&] { return stray_row_sum(entries, width, low, high); });
}

nb::object circuit_clauses(nb::bytes gates, int32_t root, uint64_t effort) {
    const std::span numbers(static_cast<const int32_t*>(gates.data()), gates.size() / sizeof(int32_t));
    const auto literals = query([&] { return clauses_of_circuit(numbers, root, effort); });
    if (!literals) return nb::none();
    return as_bytes(*literals);
}

}  // namespace
}  // namespace ao

NB_MODULE(_native, module) {
    nb::set_leak_warnings(false);
    module.def("scan_dimacs", ao::scan_dimacs);
    module.def("scan_bif", ao::scan_bif);
    module.def("scan_uai", ao::scan_uai);
    module.def("scan_wcsp", ao::scan_wcsp);
    module.def("stray_row_sum", ao::stray_sum);
    module.def("circuit_clauses", ao::circuit_clauses);
    ao::bind_runtime(module);
    ao::bind_problems(module);
    ao::bind_trees(module);
    ao::bind_diagrams(module);
    ao::bind_tables(module);
    ao::bind_enumerate(module);
    ao::bind_merge(module);
    ao::bind_queries(module);
    ao::bind_optimize(module);
    ao::bind_operations(module);
    ao::bind_estimates(module);
    ao::bind_count(module);
    ao::bind_cover(module);
}
