#include "support/factor_files.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <unordered_map>

namespace ao {
namespace {
namespace factor_files {

struct Declined {};

void expect(bool condition) {
    if (!condition) throw Declined{};
}

void expect_distinct(Vector<uint32_t> scope) {
    std::ranges::sort(scope);
    expect(std::ranges::adjacent_find(scope) == scope.end());
}

bool is_blank(char letter) { return letter == ' ' || letter == '\n' || letter == '\t'; }
bool is_digit(char letter) { return '0' <= letter && letter <= '9'; }

// The nearest double to digits * 10^exponent.
double nearest_double(std::string_view digits, int exponent) {
    static constexpr double kPowers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                         1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (digits.size() <= 15 && std::abs(exponent) <= 22) {  // both operands are exact (Clinger 1990)
        int64_t whole = 0;
        for (char digit : digits) whole = whole * 10 + (digit - '0');
        return exponent < 0 ? whole / kPowers[-exponent] : whole * kPowers[exponent];
    }
    std::array<char, 128> spelt{};  // without a decimal point, the locale has no say
    char* end = std::ranges::copy(digits, spelt.data()).out;
    *end++ = 'e';
    std::to_chars(end, &spelt.back(), exponent);
    return std::strtod(spelt.data(), nullptr);
}

class Text {
  public:
    explicit Text(std::string_view text) : text_(text) {}

  protected:
    char peek(size_t ahead = 0) const { return place_ + ahead < text_.size() ? text_[place_ + ahead] : '\0'; }
    bool at_end() const { return place_ == text_.size(); }
    bool accept(char letter) { return peek() == letter && ++place_; }
    bool accept(std::string_view word) { return text_.substr(place_).starts_with(word) && (place_ += word.size()); }
    void skip_past(std::string_view end) {
        const size_t found = text_.find(end, place_);
        place_ = found == text_.npos ? text_.size() : found + end.size();
    }
    void skip_blanks() {
        meter_.tick();
        while (is_blank(peek())) ++place_;
    }

    uint32_t whole(int most_digits = 9) {
        expect(is_digit(peek()));
        uint32_t number = 0;
        for (; is_digit(peek()); ++place_) {
            expect(most_digits-- > 0);
            number = number * 10 + (peek() - '0');
        }
        return number;
    }

    double log_of_weight() {
        std::array<char, 100> digits;
        size_t count = 0, seen = 0;
        int exponent = 0;
        for (bool fraction = false;; ++place_) {
            if (is_digit(peek())) {
                expect(++seen <= digits.size());
                if (count || peek() != '0') digits[count++] = peek();
                exponent -= fraction;
            } else if (peek() == '.' && !fraction) {
                fraction = true;
            } else {
                break;
            }
        }
        expect(seen);
        if (accept('e') || accept('E')) {
            const bool negative = !accept('+') && accept('-');
            exponent += (negative ? -1 : 1) * int(whole(4));
        }
        if (!count) return -INFINITY;
        for (; digits[count - 1] == '0'; --count) ++exponent;
        const double weight = nearest_double({digits.data(), count}, exponent);
        expect(1e-300 < weight && weight < 1e300);
        return std::log(weight);
    }

    // Room for a factor's entries. The rest of the text has to be long enough to list them.
    template <class SizeOf>
    void make_room(ScannedFactor& factor, SizeOf size_of) {
        expect_distinct(factor.scope);
        size_t entries = 1;
        for (uint32_t variable : factor.scope) expect((entries *= size_of(variable)) <= (text_.size() - place_) / 2);
        factor.logs.resize(entries);
    }

    std::string_view text_;
    size_t place_ = 0;
    Meter& meter_ = Meter::current();
};

// A text of words, with comments from # to the end of the line.
class Words : public Text {
  public:
    using Text::Text;

  protected:
    void skip_gap() {
        for (skip_blanks(); accept('#'); skip_blanks()) skip_past("\n");
    }
    void end_word() {
        expect(at_end() || is_blank(peek()));
        skip_gap();
    }
    uint32_t number() {
        const uint32_t found = whole();
        end_word();
        return found;
    }
};

class Uai : Words {
  public:
    using Words::Words;

    UaiScan scan() {
        UaiScan found;
        skip_gap();
        expect((found.is_bayesian = accept("BAYES")) || accept("MARKOV"));
        end_word();
        for (uint32_t left = number(); left; --left) expect(found.sizes.emplace_back(number()));
        for (uint32_t left = number(); left; --left) {
            Vector<uint32_t>& scope = found.factors.emplace_back().scope;
            for (uint32_t arity = number(); arity; --arity) expect(scope.emplace_back(number()) < found.sizes.size());
        }
        for (ScannedFactor& factor : found.factors) {
            make_room(factor, [&](uint32_t variable) { return found.sizes[variable]; });
            expect(number() == factor.logs.size());
            for (double& log : factor.logs) log = entry();
        }
        expect(at_end());
        return found;
    }

  private:
    // Large tables are mostly runs of one number.
    double entry() {
        if (last_word_.empty() || !accept(last_word_)) {
            const size_t start = place_;
            last_log_ = log_of_weight();
            expect(at_end() || is_blank(peek()));
            last_word_ = text_.substr(start, place_ + 1 - start);
            if (at_end()) last_word_ = {};
        }
        skip_gap();
        return last_log_;
    }

    std::string_view last_word_;  // with the blank that ends it
    double last_log_ = 0;
};

class Wcsp : Words {
  public:
    using Words::Words;

    WcspScan scan() {
        WcspScan found;
        skip_gap();
        while (peek() > ' ' && peek() < 0x7F) ++place_;  // the name
        end_word();
        const uint32_t variables = number();
        number();
        const uint32_t functions = number();
        found.bound = cost(INT64_MAX);
        for (uint32_t left = variables; left; --left) expect(found.sizes.emplace_back(number()));
        for (uint32_t left = functions; left; --left) read_table(found.tables.emplace_back(), found);
        expect(at_end());
        return found;
    }

  private:
    int64_t cost(int64_t bound) {
        int64_t found = 0;
        expect(is_digit(peek()));
        for (; is_digit(peek()); ++place_) {
            expect(found < INT64_MAX / 10);
            found = found * 10 + (peek() - '0');
        }
        end_word();
        return found < bound ? found : INT64_MAX;
    }

    void read_table(ScannedCosts& table, const WcspScan& network) {
        for (uint32_t arity = number(); arity; --arity)
            expect(table.scope.emplace_back(number()) < network.sizes.size());
        expect_distinct(table.scope);
        table.otherwise = cost(network.bound);
        for (uint32_t left = number(); left; --left) {
            for (uint32_t variable : table.scope) expect(table.rows.emplace_back(number()) < network.sizes[variable]);
            table.costs.push_back(cost(network.bound));
        }
    }
};

class Bif : Text {
  public:
    using Text::Text;

    BifScan scan() {
        for (skip_gap(); !at_end(); skip_gap()) {
            if (keyword("probability")) {
                read_factor();
            } else if (keyword("variable")) {
                read_variable();
            } else {
                expect(keyword("network"));
                while (!mark('{')) label();
                expect(ends_block());
            }
        }
        expect(!(has_name_with_blank_ && has_names_without_commas_));  // "a b" might then be one name or two
        check_acyclic();
        return std::move(found_);
    }

  private:
    using Numbered = std::pair<std::string_view, uint32_t>;
    using Allocator =
        std::allocator_traits<Vector<char>::allocator_type>::rebind_alloc<std::pair<const std::string_view, uint32_t>>;

    bool is_in_word() const {
        switch (const unsigned char letter = peek()) {
            case ',':
            case ';':
            case '{':
            case '}':
            case '(':
            case ')':
            case '|':
            case '"':
            case 0xC2:
            case 0xE1:
            case 0xE2:
            case 0xE3:  // Unicode's further blanks start with these bytes
                return false;
            case '/':
                return peek(1) != '/' && peek(1) != '*';
            default:
                return letter > ' ';
        }
    }
    bool mark(char letter) {
        if (!accept(letter)) return false;
        skip_comments();
        return true;
    }
    bool keyword(std::string_view word) {
        if (!accept(word)) return false;
        expect(!is_in_word() && static_cast<unsigned char>(peek()) < 0x80);
        skip_blanks();
        return true;
    }
    void skip_comments() {
        for (skip_blanks(); peek() == '/' && (peek(1) == '/' || peek(1) == '*'); skip_blanks()) {
            place_ += 2;
            skip_past(text_[place_ - 1] == '/' ? "\n" : "*/");
        }
    }
    void skip_gap() {
        do skip_comments();
        while (accept(';'));
    }
    std::string_view rest_of_string() {
        const size_t start = place_, end = text_.find_first_of("\"\n", start);
        expect(end != text_.npos && text_[end] == '"');
        place_ = end + 1;
        return text_.substr(start, end - start);
    }
    // Passes over properties, and over the closing brace if that comes next.
    bool ends_block() {
        for (skip_gap(); peek() == 'p' && keyword("property"); skip_gap()) {
            while (!accept(';')) {
                expect(!at_end());
                if (text_[place_++] == '"') rest_of_string();
            }
        }
        return accept('}');
    }
    std::string_view label() {
        std::string_view word;
        if (accept('"')) {
            word = rest_of_string();
        } else {
            const size_t start = place_;
            while (is_in_word()) ++place_;
            word = text_.substr(start, place_ - start);
        }
        expect(!word.empty() && !is_in_word() && peek() != '"');
        skip_comments();
        return word;
    }

    void read_variable() {
        const std::string_view name = found_.names.emplace_back(label());
        has_name_with_blank_ |= std::ranges::any_of(name, is_blank);
        expect(indices_.emplace(name, uint32_t(indices_.size())).second);
        expect(mark('{') && !ends_block() && keyword("type") && accept("discrete"));
        skip_blanks();
        expect(accept('['));
        skip_blanks();
        const uint32_t count = whole();
        skip_blanks();
        expect(count && mark(']') && mark('{'));
        Vector<std::string_view>& states = found_.states.emplace_back();
        Vector<Numbered>& sorted = sorted_states_.emplace_back();
        for (uint32_t state = 0; state < count; ++state) {
            sorted.emplace_back(states.emplace_back(label()), state);
            mark(',');
        }
        expect(mark('}') && ends_block());
        std::ranges::sort(sorted);
        expect(std::ranges::adjacent_find(sorted, {}, &Numbered::first) == sorted.end());
    }

    uint32_t variable() {
        const auto known = indices_.find(label());
        expect(known != indices_.end());
        return known->second;
    }
    Vector<uint32_t> family() {
        expect(mark('('));
        const uint32_t child = variable();
        Vector<uint32_t> scope;
        for (bool parted = mark('|'); !mark(')'); parted = mark(',')) {
            has_names_without_commas_ |= !parted;
            scope.push_back(variable());
        }
        scope.push_back(child);
        return scope;
    }
    double entry() {
        const double log = log_of_weight();
        expect(is_blank(peek()) || peek() == ',' || peek() == ';' || peek() == '}');
        skip_comments();
        mark(',');
        return log;
    }
    void end_statement() { expect(accept(';') || peek() == '}'); }

    size_t row_place(std::span<const uint32_t> parents) {
        expect(mark('('));
        size_t place = 0;
        for (uint32_t parent : parents) {
            const std::string_view state = label();
            const Vector<Numbered>& sorted = sorted_states_[parent];
            const auto known = std::ranges::lower_bound(sorted, state, {}, &Numbered::first);
            expect(known != sorted.end() && known->first == state);
            place = place * sorted.size() + known->second;
            mark(',');
        }
        expect(mark(')'));
        return place;
    }

    void read_factor() {
        const size_t start = text_.rfind("probability", place_ - 1);
        line_ += std::count(text_.begin() + counted_, text_.begin() + start, '\n');
        counted_ = start;
        found_.lines.push_back(line_);
        ScannedFactor& factor = found_.factors.emplace_back();
        factor.scope = family();
        make_room(factor, [&](uint32_t variable) { return found_.states[variable].size(); });
        const size_t width = found_.states[factor.scope.back()].size(), height = factor.logs.size() / width;
        expect(mark('{') && !ends_block());
        if (keyword("table")) {  // in which the child changes slowest
            for (size_t state = 0; state < width; ++state)
                for (size_t row = 0; row < height; ++row) factor.logs[row * width + state] = entry();
            end_statement();
            return expect(ends_block());
        }
        Vector<uint8_t> listed(height);
        for (size_t left = height; left; --left) {
            const size_t row = row_place(std::span(factor.scope).first(factor.scope.size() - 1));
            expect(!listed[row]++);
            for (size_t state = 0; state < width; ++state) factor.logs[row * width + state] = entry();
            end_statement();
            expect(ends_block() == (left == 1));
        }
    }

    // Takes away variables without children, which uses all up unless there is a cycle.
    void check_acyclic() const {
        const size_t count = found_.names.size();
        expect(count && found_.factors.size() == count);
        Vector<const ScannedFactor*> factor_of(count);
        Vector<uint32_t> uses(count), childless;
        for (const ScannedFactor& factor : found_.factors) {
            expect(!factor_of[factor.scope.back()]);
            factor_of[factor.scope.back()] = &factor;
            for (uint32_t variable : factor.scope) ++uses[variable];
        }
        for (uint32_t variable = 0; variable < count; ++variable)
            if (uses[variable] == 1) childless.push_back(variable);
        for (size_t next = 0; next < childless.size(); ++next) {
            for (uint32_t variable : factor_of[childless[next]]->scope)
                if (--uses[variable] == 1) childless.push_back(variable);
        }
        expect(childless.size() == count);
    }

    BifScan found_;
    std::unordered_map<std::string_view, uint32_t, std::hash<std::string_view>, std::equal_to<>, Allocator> indices_;
    Vector<Vector<Numbered>> sorted_states_;
    bool has_name_with_blank_ = false, has_names_without_commas_ = false;
    size_t line_ = 1, counted_ = 0;
};

template <class Format>
auto attempt(std::string_view text) -> std::optional<decltype(Format(text).scan())> {
    try {
        return Format(text).scan();
    } catch (const Declined&) {
        return std::nullopt;
    }
}

}  // namespace factor_files
}  // namespace

std::optional<BifScan> scan_plain_bif(std::string_view text) { return factor_files::attempt<factor_files::Bif>(text); }
std::optional<UaiScan> scan_plain_uai(std::string_view text) { return factor_files::attempt<factor_files::Uai>(text); }
std::optional<WcspScan> scan_plain_wcsp(std::string_view text) {
    return factor_files::attempt<factor_files::Wcsp>(text);
}

std::optional<double> stray_row_sum(std::span<const double> logs, size_t width, double low, double high) {
    require(width && logs.size() % width == 0, "the rows do not fit the table");
    for (size_t start = 0; start < logs.size(); start += width) {
        Meter::current().tick(width);
        double sum = 0;
        for (double log : logs.subspan(start, width)) sum += log == -INFINITY ? 0 : std::exp(log);
        if (!(low <= sum && sum <= high)) return sum;
    }
    return std::nullopt;
}

}  // namespace ao
