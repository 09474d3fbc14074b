// Finding `element` constraints again. They arrive as one formula for each item: "the index is not k, or item k and
// the result are related". Taken together, they also rule out each result that no item can give.
#pragma once

#include "enumerate/shapes.hpp"

namespace ao::enumerate {

// Posts what it finds, and returns for each of the problem's functions whether that covers it.
Vector<uint8_t> post_elements(const Problem& problem, Shapes& shapes, Propagation& propagation);

}  // namespace ao::enumerate
