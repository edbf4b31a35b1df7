// The types of options, and their translation to the keys and texts of jsonl.h.
#ifndef JSONL_OPTION_BUILDER_HPP
#define JSONL_OPTION_BUILDER_HPP

#include "writer.hpp"

#include <map>
#include <vector>

namespace jsonl {
inline namespace JSONL_MODE {

/// How records are found: one a line, after a prefix, or in server-sent events.
enum class framing { lines, prefixed, sse };

/// Which of the records with equal keys `dedup` keeps.
enum class dedup_keep { first, last };

/// Which records `join` keeps.
enum class join_keep { matched, all, unmatched };

/// The type of a column for `from_csv`.
enum class cell_type { string, number, boolean, json };

/// An element of a filter's `$ARGS.positional`.
struct positional_arg {
    std::string text;
    /// Whether the text is the JSON of any value, instead of a string.
    bool is_json = false;
};

namespace detail {

/// An enum that is out of range gets a name that the library refuses.
template <class Enum>
std::string name_of(Enum item, std::initializer_list<const char *> names) {
    const auto index = static_cast<std::size_t>(item);
    return index < names.size() ? names.begin()[index] : "?";
}

inline std::string text_of(framing item) { return name_of(item, {"lines", "prefixed", "sse"}); }
inline std::string text_of(dedup_keep item) { return name_of(item, {"first", "last"}); }
inline std::string text_of(join_keep item) { return name_of(item, {"matched", "all", "unmatched"}); }
inline std::string text_of(cell_type item) { return name_of(item, {"string", "number", "boolean", "json"}); }
inline std::string text_of(const positional_arg &item) {
    return (item.is_json ? "json=" : "text=") + item.text;
}
inline std::string text_of(char item) { return item == '\t' ? "tab" : item ? std::string(1, item) : "none"; }

/// Unlike `std::to_string`, it loses no digit and ignores the locale.
inline std::string text_of(double number) { return json_text(number); }

/// Sets each option that is not at its default.
class option_builder {
public:
    explicit option_builder(options start = {}) noexcept : built_(std::move(start)) {}

    option_builder &set(jsonl_option key, bool flag) { return flag ? set(key, std::uint64_t{1}) : *this; }
    option_builder &set(jsonl_option key, std::uint64_t number) {
        built_.set(key, number);
        return *this;
    }
    option_builder &set(jsonl_option key, const std::string &text) {
        // A NUL would truncate the text.
        if (text.find('\0') != text.npos) {
            return refuse();
        }
        built_.set(key, text);
        return *this;
    }
    /// An enum, or another value that the library takes as text.
    template <class T>
    option_builder &set(jsonl_option key, const T &item) {
        return set(key, text_of(item));
    }
    template <class T>
    option_builder &set(jsonl_option key, const std::optional<T> &item) {
        return item ? set(key, *item) : *this;
    }
    template <class T>
    option_builder &set(jsonl_option key, const std::vector<T> &items) {
        for (const T &item : items) {
            set(key, item);
        }
        return *this;
    }
    option_builder &set(jsonl_option key, const std::vector<double> &numbers) {
        std::string list;
        for (const double number : numbers) {
            list += ',' + text_of(number);
        }
        return list.empty() ? *this : set(key, list.substr(1));
    }
    template <class T>
    option_builder &set(jsonl_option key, const std::map<std::string, T> &items) {
        for (const auto &[name, item] : items) {
            if constexpr (std::is_enum_v<T>) {
                set(key, name + '=' + text_of(item));
            } else {
                // The library takes the first `=` for the end of the name.
                name.find('=') == name.npos ? set(key, name + '=' + item) : refuse();
            }
        }
        return *this;
    }

    options build() noexcept { return std::move(built_); }

private:
    option_builder &refuse() {
        constexpr jsonl_option no_such_key = 0;
        return set(no_such_key, true);
    }

    options built_;
};

} // namespace detail

} // namespace JSONL_MODE
} // namespace jsonl

#endif
