#include "bindings/bindings.hpp"
#include "enumerate/search.hpp"

namespace ao {
namespace {

// Python gets it as an int.
struct Enumerated {
    Vector<Limb> limbs;
};

}  // namespace
}  // namespace ao

template <>
struct nb::detail::type_caster<ao::Enumerated> {
    NB_TYPE_CASTER(ao::Enumerated, const_name("int"))
    static handle from_cpp(const ao::Enumerated& count, rv_policy, cleanup_list*) {
        return ao::as_int(count.limbs.data(), count.limbs.size() * sizeof(ao::Limb), false).release();
    }
};

namespace ao {

void bind_enumerate(nb::module_& module) {
    using enumerate::Outlook;
    nb::class_<Outlook>(module, "Outlook")
        .def(nb::init<>())
        .def_ro("solutions", &Outlook::solutions)
        .def_ro("dead_ends", &Outlook::dead_ends)
        .def_ro("steps_left", &Outlook::steps_left);
    module.def("count_by_enumeration", [](Shared<Problem> problem, double listing, std::shared_ptr<Outlook> outlook,
                                          Memory memory) {
        return new Task(0, memory, [=] { return Enumerated{enumerate::count(*problem, listing, *outlook)}; });
    });
}

}  // namespace ao
