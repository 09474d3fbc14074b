// What the binding files share. They convert and check arguments, and hold no algorithm.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <optional>

#include "store/diagram.hpp"
#include "support/job.hpp"

namespace nb = nanobind;

namespace ao {

// Python holds a ledger through this, so that buffers can let go of it without the GIL.
struct Memory {
    std::shared_ptr<Ledger> ledger;
};

template <class T>
using Shared = std::shared_ptr<const T>;

// The memory of an array, a bytes object or the like. Made and destroyed under the GIL.
template <class T>
class View : public std::span<T> {
  public:
    explicit View(nb::handle object) {
        if (PyObject_GetBuffer(object.ptr(), &buffer_, std::is_const_v<T> ? PyBUF_SIMPLE : PyBUF_WRITABLE))
            throw nb::python_error();
        std::span<T>::operator=({static_cast<T*>(buffer_.buf), buffer_.len / sizeof(T)});
    }
    View(const View&) = delete;
    ~View() { PyBuffer_Release(&buffer_); }

  private:
    Py_buffer buffer_;
};

template <class Range>
nb::bytes as_bytes(const Range& range) {
    return nb::bytes(reinterpret_cast<const char*>(range.data()), range.size() * sizeof(*range.data()));
}

inline nb::object as_int(const void* bytes, size_t size, bool is_signed) {
    PyObject* number = _PyLong_FromByteArray(static_cast<const unsigned char*>(bytes), size, true, is_signed);
    if (!number) throw nb::python_error();
    return nb::steal(number);
}
inline nb::object as_int(Total number) { return as_int(&number, sizeof number, true); }

// A job, and the way to turn what it made into a Python object.
struct Task {
    template <class Work>
    Task(size_t depth, Memory memory, Work work)
        : Task(depth, memory, work, std::make_shared<std::optional<decltype(work())>>()) {}

    std::function<nb::object()> result;
    Job job;

  private:
    template <class Work, class Slot>
    Task(size_t depth, Memory memory, Work work, Slot slot)
        : result([slot] { return nb::cast(std::move(slot->value())); }),
          job([slot, work] { slot->emplace(work()); }, depth, memory.ledger) {}
};

// Lets go of the GIL for a scope.
//
// Python ends a daemon thread that asks for the GIL during shutdown by unwinding its stack, which aborts the process
// in any frame that may not throw. Such a thread sleeps here instead, until the process has gone.
class Released {
  public:
    Released() : state_(PyEval_SaveThread()) {}
    Released(const Released&) = delete;
    ~Released();

    // Takes the GIL back while it calls a Python function.
    void call(nb::handle function);

  private:
    PyThreadState* state_;
};

// Charges what this thread allocates in a scope to the memory limit of the call that it is in.
class Charging : protected Meter {
  public:
    Charging();

  private:
    Meter::Scope scope_{*this};
};

// The same without the GIL. Now and then it takes that back, so that a signal or a limit can raise.
class Query : private Charging {
    void poll() override;

    std::chrono::steady_clock::time_point checked_ = std::chrono::steady_clock::now();
    Released released_;
};

template <class Work>
auto query(Work work) {
    Query running;
    return work();
}

void bind_runtime(nb::module_& module);
void bind_tables(nb::module_& module);
void bind_enumerate(nb::module_& module);
void bind_merge(nb::module_& module);
void bind_problems(nb::module_& module);
void bind_trees(nb::module_& module);
void bind_diagrams(nb::module_& module);
void bind_queries(nb::module_& module);
void bind_optimize(nb::module_& module);
void bind_operations(nb::module_& module);
void bind_estimates(nb::module_& module);
void bind_count(nb::module_& module);
void bind_cover(nb::module_& module);

}  // namespace ao
