// Finding the clauses that define an atom, whatever kind of gate they make.
//
// If the atom's clauses, with the atom itself left out, have no solution, then they never leave it both values. A small
// search refutes them, and notes the clauses that it needed: "Definability for model counting".
#pragma once

#include "problem/atoms.hpp"
#include "support/meter.hpp"

namespace ao::count {

class GateFinder {
  public:
    explicit GateFinder(size_t atom_count) : bits_(atom_count, kUnused) {}

    void begin(Atom atom);
    // Clauses past what the masks can hold are ignored, so the shortest should come first.
    void offer(uint32_t name, std::span<const Literal> clause);
    // The names of the clauses of a gate, or nothing.
    Vector<uint32_t> gate();

  private:
    __extension__ using Mask = unsigned __int128;
    static constexpr uint8_t kUnused = 255;
    static constexpr size_t kBits = 128;

    struct Rest {
        Mask positive, negative;
        uint32_t name;
    };
    // What a refutation rests on. No clauses means that none was found.
    struct Core {
        Mask clauses = 0, atoms = 0;
    };

    Core refute(Mask truths, Mask falsehoods);

    Meter& meter_ = Meter::current();
    Atom atom_ = 0;
    Vector<uint8_t> bits_;  // by atom
    Vector<Atom> atoms_;    // by bit
    Vector<Rest> rests_;
    int tries_ = 0;
};

}  // namespace ao::count
