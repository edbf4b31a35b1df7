// Values and records: views that are free to copy.
#ifndef JSONL_VALUE_HPP
#define JSONL_VALUE_HPP

#include "error.hpp"

#include <array>
#include <cstddef>
#include <iterator>
#include <limits>
#include <string_view>
#include <type_traits>

namespace jsonl {
inline namespace JSONL_MODE {

enum class type : jsonl_type {
    missing = JSONL_TYPE_MISSING,
    null = JSONL_TYPE_NULL,
    boolean = JSONL_TYPE_BOOL,
    number = JSONL_TYPE_NUMBER,
    string = JSONL_TYPE_STRING,
    array = JSONL_TYPE_ARRAY,
    object = JSONL_TYPE_OBJECT,
};

template <class Item>
class children;
struct member;

/// A JSON value, or the missing value that a lookup gives when it finds nothing, so that lookups chain.
/// It and each `string_view` from it last as long as its record.
class value {
public:
    value() noexcept = default;
    explicit value(jsonl_value from) noexcept : handle_(from) {}

    jsonl::type type() const noexcept { return static_cast<jsonl::type>(jsonl_value_type(handle_)); }
    bool exists() const noexcept { return type() != jsonl::type::missing; }
    bool is_null() const noexcept { return type() == jsonl::type::null; }

    /// An object's member. Of a repeated key, the last counts.
    value operator[](std::string_view key) const noexcept {
        return value(jsonl_value_get_n(handle_, key.data(), key.size()));
    }
    /// An array's element. It steps over those before; to visit all, use `elements`.
    value operator[](std::size_t index) const noexcept { return value(jsonl_value_at(handle_, index)); }
    /// The value at an RFC 6901 JSON Pointer, such as "/users/0/name".
    value pointer(const char *path) const noexcept { return value(jsonl_value_pointer(handle_, path)); }

    /// The number of elements or members.
    std::size_t size() const noexcept { return jsonl_value_len(handle_); }
    /// An array's elements. Other values have none.
    children<value> elements() const noexcept;
    /// An object's members, repeated keys included. Other values have none.
    children<member> members() const noexcept;

    /// The JSON text, exactly as in the input. It is empty for the missing value.
    std::string_view raw() const noexcept {
        jsonl_text text{"", 0};
        jsonl_value_raw(handle_, &text);
        return {text.data, text.len};
    }

    /// The value as a `bool`, an integer, a `float`, a `double`, a `string_view` or a `string`; or nothing
    /// if it is missing, has another type or does not fit.
    template <class T>
    std::optional<T> try_get() const {
        T result{};
        return read(result) == JSONL_OK ? std::optional<T>(std::move(result)) : std::nullopt;
    }

#if JSONL_EXCEPTIONS
    /// As `try_get`, and throws instead of giving nothing.
    template <class T>
    T get() const {
        T result{};
        if (const jsonl_status status = read(result); status != JSONL_OK) {
            refuse(status);
        }
        return result;
    }
#endif

    jsonl_value handle() const noexcept { return handle_; }

private:
    jsonl_status read(bool &out) const noexcept { return jsonl_value_bool(handle_, &out); }

    template <class T>
    jsonl_status read(T &out) const {
        if constexpr (std::is_floating_point_v<T>) {
            return read_number(jsonl_value_double, out);
        } else if constexpr (std::is_signed_v<T>) {
            return read_number(jsonl_value_int64, out);
        } else if constexpr (std::is_unsigned_v<T>) {
            return read_number(jsonl_value_uint64, out);
        } else {
            static_assert(std::is_same_v<T, std::string_view> || std::is_same_v<T, std::string>,
                          "a value can be read as bool, a number, std::string_view or std::string");
            jsonl_text text{"", 0};
            const jsonl_status status = jsonl_value_string(handle_, &text);
            out = T(text.data, text.len);
            return status;
        }
    }

    template <class Wide, class T>
    jsonl_status read_number(jsonl_status (*getter)(jsonl_value, Wide *), T &out) const noexcept {
        Wide wide{};
        const jsonl_status status = getter(handle_, &wide);
        if constexpr (sizeof(T) < sizeof(Wide)) {
            if (wide < Wide{std::numeric_limits<T>::lowest()} ||
                wide > Wide{(std::numeric_limits<T>::max)()}) {
                return JSONL_ERROR_RANGE;
            }
        }
        out = static_cast<T>(wide);
        return status;
    }

#if JSONL_EXCEPTIONS
    [[noreturn]] void refuse(jsonl_status status) const {
        constexpr std::size_t shown = 40;
        const std::string found = raw().size() > shown ? "" : std::string(raw());
        throw error(status, jsonl_status_text(status) + (found.empty() ? "" : ": " + found));
    }
#endif

    jsonl_value handle_{};
};

struct member {
    std::string_view key;
    jsonl::value value;
};

/// The elements or members of a value, for a range-for.
template <class Item>
class children {
public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Item;
        using difference_type = std::ptrdiff_t;
        using pointer = const Item *;
        using reference = const Item &;

        iterator() noexcept = default;
        explicit iterator(value parent) noexcept : place_(jsonl_value_iterate(parent.handle())) { ++*this; }

        reference operator*() const noexcept { return item_; }
        pointer operator->() const noexcept { return &item_; }
        iterator &operator++() noexcept {
            jsonl_value key{}, found{};
            ordinal_ = jsonl_iterator_next(&place_, &key, &found) ? ordinal_ + 1 : 0;
            if constexpr (std::is_same_v<Item, member>) {
                item_ = {value(key).try_get<std::string_view>().value_or(""), value(found)};
            } else {
                item_ = value(found);
            }
            return *this;
        }
        iterator operator++(int) noexcept {
            const iterator before = *this;
            ++*this;
            return before;
        }
        bool operator==(const iterator &other) const noexcept { return ordinal_ == other.ordinal_; }
        bool operator!=(const iterator &other) const noexcept { return !(*this == other); }

    private:
        jsonl_iterator place_{};
        Item item_{};
        /// From 1, and 0 at the end.
        std::size_t ordinal_ = 0;
    };

    explicit children(value parent) noexcept : parent_(parent) {}
    iterator begin() const noexcept { return iterator(parent_); }
    iterator end() const noexcept { return {}; }

private:
    value parent_;
};

inline children<value> value::elements() const noexcept {
    return children<value>(type() == jsonl::type::array ? *this : value());
}

inline children<member> value::members() const noexcept {
    return children<member>(type() == jsonl::type::object ? *this : value());
}

/// A valid line: its value and its place.
class record : public value {
public:
    record() noexcept = default;
    explicit record(const jsonl_record &from) noexcept
        : value(from.value), line_(from.line), offset_(from.offset),
          bytes_(reinterpret_cast<const char *>(from.bytes), from.bytes_len) {}

    /// The physical line, from 1.
    std::uint64_t line() const noexcept { return line_; }
    /// The byte offset of the line's start.
    std::uint64_t offset() const noexcept { return offset_; }
    /// The line as it was, without its LF.
    std::string_view bytes() const noexcept { return bytes_; }

private:
    std::uint64_t line_ = 0, offset_ = 0;
    std::string_view bytes_;
};

/// JSON Pointers, prepared to be fetched together in one pass. Threads may share one.
template <std::size_t N>
class paths {
public:
    /// Throws on a malformed pointer. With exceptions off, `is_valid` is then false and nothing is found.
    template <class... Pointers, class = std::enable_if_t<sizeof...(Pointers) == N>>
    explicit paths(const Pointers &...pointers) {
        for (const std::string &pointer : {std::string(pointers)...}) {
            if (jsonl_paths_add(handle_.get(), pointer.c_str()) != JSONL_OK) {
                handle_.reset();
#if JSONL_EXCEPTIONS
                throw error(JSONL_ERROR_ARGUMENT,
                            '"' + pointer + "\" is not a JSON Pointer such as /user/id");
#endif
            }
        }
    }

    bool is_valid() const noexcept { return handle_ != nullptr; }

    std::array<value, N> fetch(value from) const noexcept {
        static_assert(std::is_standard_layout_v<value> && sizeof(value) == sizeof(jsonl_value));
        std::array<value, N> found;
        jsonl_paths_fetch(handle_.get(), from.handle(), reinterpret_cast<jsonl_value *>(found.data()), N);
        return found;
    }

private:
    detail::owner<jsonl_paths, jsonl_paths_free> handle_{jsonl_paths_new()};
};

template <class... Pointers>
paths(const Pointers &...) -> paths<sizeof...(Pointers)>;

} // namespace JSONL_MODE
} // namespace jsonl

#endif
