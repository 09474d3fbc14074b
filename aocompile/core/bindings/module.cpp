#include "bindings/bindings.hpp"
#include "support/dimacs.hpp"

namespace ao {
namespace {

void translate(const std::exception_ptr& error, void*) {
    try {
        std::rethrow_exception(error);
    } catch (const BadInput& bad) {
        PyErr_SetString(nb::module_::import_("aocompile._errors").attr("InputError").ptr(), bad.what());
    } catch (const OutOfMemory& full) {
        PyErr_SetString(PyExc_MemoryError, full.what());
    }
}

nb::tuple scan_dimacs(nb::bytes text, int32_t limit) {
    const DimacsScan scan = query([&] { return DimacsScan({text.c_str(), text.size()}, limit); });
    nb::list others;
    for (const auto& [number, line] : scan.others)
        others.append(nb::make_tuple(number, nb::str(line.data(), line.size())));
    const nb::str bad_word(scan.bad_line ? scan.bad_word.data() : "", scan.bad_word.size());
    return nb::make_tuple(as_bytes(scan.literals), as_bytes(scan.lines), others, scan.highest, scan.bad_line, bad_word);
}

void bind_tasks(nb::module_& module) {
    using Released = nb::call_guard<nb::gil_scoped_release>;
    nb::class_<Memory>(module, "Memory")
        .def("__init__", [](Memory* memory, uint64_t limit) { new (memory) Memory{std::make_shared<Ledger>(limit)}; })
        .def_prop_ro("used", [](const Memory& memory) { return memory.ledger->used(); });
    nb::class_<Task>(module, "Task")
        .def("grant", [](Task& task, uint64_t steps) { task.job.grant(steps); })
        .def(
            "wait", [](Task& task, double seconds) { return task.job.wait(seconds); }, Released())
        .def(
            "cancel", [](Task& task) { task.job.cancel(); }, Released())
        .def("allow_threads", [](Task& task, uint32_t count) { task.job.allow_threads(count); })
        .def("finished", [](Task& task) { return task.job.finished(); })
        .def("result", [](Task& task) { return task.job.finished() ? task.result() : nb::none(); })
        .def_prop_ro("progress", [](Task& task) { return task.job.progress(); })
        .def_prop_ro("steps", [](Task& task) { return task.job.steps_done(); })
        .def_prop_ro("nodes", [](Task& task) { return task.job.nodes_made(); });
    module.def("limit_queries", [](uint64_t bytes) { Query::memory.ledger = std::make_shared<Ledger>(bytes); });
}

}  // namespace
}  // namespace ao

NB_MODULE(_native, module) {
    nb::set_leak_warnings(false);
    nb::register_exception_translator(ao::translate);
    module.def("scan_dimacs", ao::scan_dimacs);
    ao::bind_tasks(module);
    ao::bind_problems(module);
    ao::bind_trees(module);
    ao::bind_diagrams(module);
    ao::bind_merge(module);
    ao::bind_queries(module);
    ao::bind_optimize(module);
    ao::bind_operations(module);
    ao::bind_estimates(module);
}
