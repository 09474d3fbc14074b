// The values of one or two indices pick a case, which relates some items to the one result.
#pragma once

#include "enumerate/relation.hpp"

namespace ao::enumerate {

class Element : public Propagator {
  public:
    struct Item {
        Relation* relation;  // which must outlive the propagator
        Variable variable;
        bool side;  // of the item
    };

    // The cases go row by row. The items of one case are different variables, and none is the result.
    Element(const Domains& domains, Variable row, Variable column, uint32_t width, Variable result, Lists<Item> cases);
    bool propagate(Domains& domains) override;
    Piece relevance(const Domains& domains, size_t place) const override;

  private:
    bool admit_wide(const Domains& domains, std::span<const Item> items);
    template <class Admit>
    bool keep_cases(Domains& domains, Admit admit);
    bool narrow(Domains& domains);

    Variable row_, column_, result_;
    uint32_t width_;
    Lists<Item> cases_;
    Vector<uint32_t> rows_of_items_;
    Vector<Word> reached_, left_, missing_;  // values of the result
    Vector<Word> columns_;
};

}  // namespace ao::enumerate
