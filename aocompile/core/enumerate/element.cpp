#include "enumerate/element.hpp"

namespace ao::enumerate {
namespace {

constexpr size_t kBeforeItems = 3;

Vector<Variable> with_items(Vector<Variable> scope, const Lists<Element::Item>& cases) {
    for (size_t place = 0; place < cases.size(); ++place) {
        for (const Element::Item& item : cases[place]) scope.push_back(item.variable);
    }
    return scope;
}

}  // namespace

Element::Element(const Domains& domains, Variable row, Variable column, uint32_t width, Variable result,
                 Lists<Item> cases)
    : Propagator(with_items({row, column, result}, cases)),
      row_(row),
      column_(column),
      result_(result),
      width_(width),
      cases_(std::move(cases)),
      reached_(domains.words(result).size()),
      left_(reached_),
      missing_(reached_),
      columns_(domains.words(column).size()) {
    for (size_t place = 0; place < cases_.size(); ++place) {
        rows_of_items_.insert(rows_of_items_.end(), cases_[place].size(), place / width);
    }
    is_idempotent = std::ranges::count(scope, row) == 1 && std::ranges::count(scope, column) == 1;
}

Piece Element::relevance(const Domains& domains, size_t place) const {
    if (place < kBeforeItems) return Propagator::relevance(domains, place);
    return domains.piece(row_, rows_of_items_[place - kBeforeItems]);
}

// Whether some value of the result suits all the items. Those that do are added to `reached_`.
bool Element::admit_wide(const Domains& domains, std::span<const Item> items) {
    std::ranges::copy(domains.words(result_), left_.begin());
    meter_.tick(1 + left_.size() / 2);
    for (const Item& item : items) {
        missing_ = left_;
        item.relation->from(item.side).strike(domains, item.variable, missing_.data());
        for (size_t place = 0; place < left_.size(); ++place) left_[place] &= ~missing_[place];
    }
    for (size_t place = 0; place < left_.size(); ++place) reached_[place] |= left_[place];
    return std::ranges::any_of(left_, std::identity());
}

template <class Admit>
bool Element::keep_cases(Domains& domains, Admit admit) {
    meter_.tick(2 + size_t{domains.size(row_)} * domains.size(column_) / 2);
    if (width_ == 1) return domains.keep_if(row_, [&](uint32_t row) { return admit(cases_[row]); });
    std::ranges::fill(columns_, 0);
    const auto has_column = [&](uint32_t row) {
        bool found = false;
        domains.each(column_, [&](uint32_t column) {
            if (!admit(cases_[row * width_ + column])) return;
            columns_[column / 64] |= bit_of(column);
            found = true;
        });
        return found;
    };
    return domains.keep_if(row_, has_column) &&
           domains.keep_words(column_, [&](uint32_t place) { return columns_[place]; });
}

bool Element::narrow(Domains& domains) {
    if (reached_.size() > 1) {
        std::ranges::fill(reached_, 0);
        return keep_cases(domains, [&](std::span<const Item> items) { return admit_wide(domains, items); }) &&
               domains.keep_words(result_, [&](uint32_t place) { return reached_[place]; });
    }
    const Word results = domains.words(result_)[0];
    Word reached = 0;
    const auto admit = [&](std::span<const Item> items) {
        Word left = results;
        for (const Item& item : items) left &= item.relation->from(item.side).only_word(domains, item.variable);
        reached |= left;
        return left != 0;
    };
    return keep_cases(domains, admit) && domains.remove(result_, Piece{~reached, domains.start(result_)});
}

bool Element::propagate(Domains& domains) {
    const auto is_picked = [&] { return domains.is_fixed(row_) && domains.is_fixed(column_); };
    if (!is_picked() && !narrow(domains)) return false;
    if (!is_picked()) return true;
    const auto items = cases_[domains.first(row_) * width_ + domains.first(column_)];
    meter_.tick(1 + 2 * items.size());
    for (const Item& item : items) {
        if (!item.relation->revise(domains, item.side, item.variable, result_)) return false;
    }
    bool are_fixed = true;
    for (const Item& item : items) {
        if (!item.relation->revise(domains, !item.side, result_, item.variable)) return false;
        are_fixed &= domains.is_fixed(item.variable);
    }
    return are_fixed || domains.is_fixed(result_) ? entailed() : true;
}

}  // namespace ao::enumerate
