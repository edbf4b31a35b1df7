// Converters for optionals, sequences, sets, arrays, maps and values.
#ifndef JSONL_CONTAINERS_HPP
#define JSONL_CONTAINERS_HPP

#include "record.hpp"
#include "writer.hpp"

#include <algorithm>
#include <map>
#include <vector>

namespace jsonl {
inline namespace JSONL_MODE {
namespace detail {

template <class T, class = void>
constexpr bool is_map = false;
template <class T>
constexpr bool is_map<T, std::void_t<typename T::key_type, typename T::mapped_type>> = true;

template <class T, class = void>
constexpr bool is_collection = false;
/// A vector, deque, list or set.
template <class T>
constexpr bool is_collection<T, std::void_t<decltype(std::declval<T &>().insert(
                                    std::declval<T &>().end(), std::declval<typename T::value_type>()))>> =
    !is_map<T>;

inline bool has_type(const value &from, jsonl::type wanted, mismatch &why) noexcept {
    const jsonl::type found = from.type();
    return found == wanted ||
           why.set(from, nullptr, found == jsonl::type::missing ? JSONL_ERROR_MISSING : JSONL_ERROR_TYPE);
}

template <class T>
struct array_writer {
    static void write(writer &to, const T &items) {
        to.begin_array();
        for (const typename T::value_type &item : items) {
            to.value(item);
        }
        to.end();
    }
};

} // namespace detail

/// A view, as a lookup gives it. It takes any value that exists.
template <>
struct converter<value> {
    static bool read(const value &from, value &out, mismatch &why) {
        out = from;
        return from.exists() || why.set(from, nullptr, JSONL_ERROR_MISSING);
    }
};

template <>
struct converter<owned_value> {
    static bool read(const value &from, owned_value &out, mismatch &why) {
        out = owned_value(from);
        return from.exists() || why.set(from, nullptr, JSONL_ERROR_MISSING);
    }
};

/// It is empty for `null` and for the missing value.
template <class T>
struct converter<std::optional<T>> {
    static bool read(const value &from, std::optional<T> &out, mismatch &why) {
        const type found = from.type();
        if (found == type::missing || found == type::null) {
            out.reset();
            return true;
        }
        out = T{};
        return from.read(*out, why);
    }
};

template <class T>
struct converter<T, std::enable_if_t<detail::is_collection<T>>> : detail::array_writer<T> {
    static bool read(const value &from, T &out, mismatch &why) {
        out.clear();
        for (const value &element : from.elements()) {
            typename T::value_type item{};
            if (!element.read(item, why)) {
                return false;
            }
            out.insert(out.end(), std::move(item));
        }
        return detail::has_type(from, type::array, why);
    }
};

template <class T, std::size_t N>
struct converter<std::array<T, N>> : detail::array_writer<std::array<T, N>> {
    static bool read(const value &from, std::array<T, N> &out, mismatch &why) {
        if (!detail::has_type(from, type::array, why)) {
            return false;
        }
        if (from.size() != N) {
            return why.set(from, "the array has another length");
        }
        auto item = out.begin();
        for (const value &element : from.elements()) {
            if (!element.read(*item++, why)) {
                return false;
            }
        }
        return true;
    }
};

/// Its keys are strings or integers. Of a repeated key, the last counts.
template <class T>
struct converter<T, std::enable_if_t<detail::is_map<T>>> {
    using key_type = typename T::key_type;

    static bool read(const value &from, T &out, mismatch &why) {
        out.clear();
        // A misfit counts only if no later member has its key. The first of those is reported.
        std::vector<mismatch> misfits;
        std::map<std::string_view, std::size_t> last_misfit;
        for (const member &found : from.members()) {
            key_type key{};
            if (!read_key(found.key, key)) {
                return why.set(found.value, "the key is not an integer of this type");
            }
            typename T::mapped_type item{};
            if (found.value.read(item, why)) {
                out.insert_or_assign(std::move(key), std::move(item));
                last_misfit.erase(found.key);
            } else {
                last_misfit.insert_or_assign(found.key, misfits.size());
                misfits.push_back(why);
            }
        }
        if (!last_misfit.empty()) {
            const auto is_earlier = [](const auto &a, const auto &b) { return a.second < b.second; };
            why = misfits[std::min_element(last_misfit.begin(), last_misfit.end(), is_earlier)->second];
            return false;
        }
        return detail::has_type(from, type::object, why);
    }

    static void write(writer &to, const T &items) {
        to.begin_object();
        for (const auto &[key, item] : items) {
            if constexpr (std::is_integral_v<key_type>) {
                to.member(std::to_string(key), item);
            } else {
                to.member(key, item);
            }
        }
        to.end();
    }

private:
    static bool read_key(std::string_view text, key_type &key) {
        if constexpr (std::is_integral_v<key_type>) {
            const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), key);
            return problem == std::errc() && end == text.data() + text.size();
        } else {
            key = key_type(text);
            return true;
        }
    }
};

} // namespace JSONL_MODE
} // namespace jsonl

#endif
