// The quick way through BIF, UAI and wcsp files. It knows only their usual spellings, and declines all else, every
// fault included. The readers in Python then go through the file, so they alone define the formats and word the errors.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "support/meter.hpp"

namespace ao {

struct ScannedFactor {
    Vector<uint32_t> scope;
    Vector<double> logs;  // the last variable changes fastest
};

struct BifScan {
    Vector<std::string_view> names;
    Vector<Vector<std::string_view>> states;
    Vector<ScannedFactor> factors;  // one for each variable, which is last in its scope, and without a cycle
    Vector<size_t> lines;           // where each factor starts
};

struct UaiScan {
    bool is_bayesian = false;
    Vector<uint32_t> sizes;
    Vector<ScannedFactor> factors;
};

// A cost that reaches the bound is INT64_MAX.
struct ScannedCosts {
    Vector<uint32_t> scope, rows;
    Vector<int64_t> costs;  // by row
    int64_t otherwise;
};

struct WcspScan {
    int64_t bound;
    Vector<uint32_t> sizes;
    Vector<ScannedCosts> tables;
};

std::optional<BifScan> scan_plain_bif(std::string_view text);
std::optional<UaiScan> scan_plain_uai(std::string_view text);
std::optional<WcspScan> scan_plain_wcsp(std::string_view text);

// The first sum of `width` weights in a row that is not from `low` to `high`.
std::optional<double> stray_row_sum(std::span<const double> logs, size_t width, double low, double high);

}  // namespace ao
