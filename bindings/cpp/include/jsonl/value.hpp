// Values: views that are free to copy.
#ifndef JSONL_VALUE_HPP
#define JSONL_VALUE_HPP

#include "error.hpp"

#include <array>
#include <charconv>
#include <cstddef>
#include <iterator>
#include <limits>
#include <ostream>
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
class mismatch;
template <std::size_t N>
class paths;

/// Reads and writes a type. Specialise it for one of your own, with these members:
///
///     static bool read(const jsonl::value &from, T &out, jsonl::mismatch &why);
///     static void write(jsonl::writer &to, const T &item);
template <class T, class = void>
struct converter {
    static_assert(sizeof(T) == 0, "declare this type's JSONL_FIELDS, or specialise jsonl::converter for it");
};

namespace detail {

template <class T>
constexpr bool is_scalar =
    std::is_arithmetic_v<T> || std::is_same_v<T, std::string_view> || std::is_same_v<T, std::string>;

/// The step of a JSON Pointer that leads to a member.
inline std::string pointer_to(std::string_view key) {
    std::string pointer = "/";
    for (const char letter : key) {
        if (letter == '~' || letter == '/') {
            pointer += letter == '~' ? "~0" : "~1";
        } else {
            pointer += letter;
        }
    }
    return pointer;
}

/// What a lookup did not find. The key or pointer is copied, since it may be a temporary.
class failed_lookup {
public:
    failed_lookup() noexcept = default;
    failed_lookup(std::string_view wanted, bool is_key) noexcept
        : kind_(is_key ? kind::key : kind::pointer),
          len_(static_cast<std::uint8_t>(wanted.size() > sizeof text_ ? sizeof text_ + 1 : wanted.size())) {
        wanted.copy(text_, sizeof text_);
    }

    explicit operator bool() const noexcept { return kind_ != kind::none; }

    std::string pointer() const {
        const std::string wanted =
            len_ > sizeof text_ ? std::string(text_, sizeof text_) + "..." : std::string(text_, len_);
        return kind_ == kind::key ? pointer_to(wanted) : wanted;
    }

private:
    enum class kind : std::uint8_t { none, key, pointer };

    kind kind_ = kind::none;
    std::uint8_t len_ = 0;
    /// With more, a `member` would pass 64 bytes, and compilers would warn of a loop that copies it.
    char text_[30] = {};
};

/// Asks as `jsonl_value_type` would, without a call: the missing value is all zeros.
inline bool is_missing(jsonl_value found) noexcept { return !found.opaque[0] && !found.opaque[1]; }

} // namespace detail

/// A JSON value, or the missing value that a lookup gives when it finds nothing, so that lookups chain.
/// It and each `string_view` from it last as long as its record; to keep one, make an `owned_value`.
class value {
public:
    value() noexcept = default;
    explicit value(jsonl_value from) noexcept : reached_(from) {}

    jsonl::type type() const noexcept { return static_cast<jsonl::type>(jsonl_value_type(handle())); }
    bool exists() const noexcept { return type() != jsonl::type::missing; }
    bool is_null() const noexcept { return type() == jsonl::type::null; }

    /// An object's member. Of a repeated key, the last counts.
    value operator[](std::string_view key) const noexcept {
        return result_of(jsonl_value_get_n(handle(), key.data(), key.size()), key, true);
    }
    /// An array's element. It steps over those before; to visit all, use `elements`.
    value operator[](std::size_t index) const noexcept {
        const jsonl_value found = jsonl_value_at(handle(), index);
        if (!detail::is_missing(found)) {
            return value(found);
        }
        char digits[std::numeric_limits<std::size_t>::digits10 + 1];
        const char *const end = std::to_chars(std::begin(digits), std::end(digits), index).ptr;
        return result_of(found, {digits, static_cast<std::size_t>(end - digits)}, true);
    }
    /// The value at an RFC 6901 JSON Pointer, such as "/users/0/name".
    value pointer(const char *path) const noexcept {
        return result_of(jsonl_value_pointer(handle(), path), path ? path : "", false);
    }

    /// The number of elements or members.
    std::size_t size() const noexcept { return jsonl_value_len(handle()); }
    /// An array's elements. Other values have none.
    children<value> elements() const noexcept;
    /// An object's members, repeated keys included. Other values have none.
    children<member> members() const noexcept;

    /// The JSON text, exactly as in the input. It is empty for the missing value.
    std::string_view raw() const noexcept {
        jsonl_text text{"", 0};
        jsonl_value_raw(handle(), &text);
        return {text.data, text.len};
    }

    /// The value as a `bool`, a number, a string, a container, an optional, or a type with `JSONL_FIELDS` or
    /// a `converter`; or nothing if it is missing, has another type or does not fit.
    template <class T>
    std::optional<T> try_get() const;

#if JSONL_EXCEPTIONS
    /// As `try_get`, and throws instead of giving nothing. The error has the file, line, column and path.
    template <class T>
    JSONL_INLINE T get() const;
#endif

    /// As `get`, into `out`, which a failure may leave partly changed. With exceptions off, it returns the
    /// error.
    template <class T>
    JSONL_MUST_CHECK failure get_to(T &out) const;

    /// As `get_to`, for a converter: it is false, and sets `why`, if the value does not fit.
    template <class T>
    bool read(T &out, mismatch &why) const;

    /// An error at this value's place, for a check of your own.
    jsonl::error error(const char *message, jsonl_status status = JSONL_ERROR_TYPE) const {
        const std::string path = failed_.pointer();
        const detail::owner<jsonl_error, jsonl_error_free> details(
            jsonl_value_error(reached_, path.c_str(), status, message));
        return jsonl::error(*details);
    }

    jsonl_value handle() const noexcept { return failed_ ? jsonl_value{} : reached_; }

protected:
    void point_at(jsonl_value other) noexcept {
        reached_ = other;
        failed_ = {};
    }

private:
    template <std::size_t N>
    friend class paths;

    /// What a lookup from here gives. Of a chain of them, the first to find nothing is remembered.
    value result_of(jsonl_value found, std::string_view wanted, bool is_key) const noexcept {
        if (!detail::is_missing(found)) {
            return value(found);
        }
        value result = *this;
        if (!failed_) {
            result.failed_ = {wanted, is_key};
        }
        return result;
    }

    jsonl_status read_scalar(bool &out) const noexcept { return jsonl_value_bool(handle(), &out); }
    jsonl_status read_scalar(float &out) const noexcept { return jsonl_value_float(handle(), &out); }

    template <class T>
    jsonl_status read_scalar(T &out) const {
        if constexpr (std::is_floating_point_v<T>) {
            return read_number(jsonl_value_double, out);
        } else if constexpr (std::is_signed_v<T>) {
            return read_number(jsonl_value_int64, out);
        } else if constexpr (std::is_unsigned_v<T>) {
            return read_number(jsonl_value_uint64, out);
        } else {
            jsonl_text text{"", 0};
            const jsonl_status status = jsonl_value_string(handle(), &text);
            out = std::string_view(text.data, text.len);
            return status;
        }
    }

    template <class Wide, class T>
    jsonl_status read_number(jsonl_status (*getter)(jsonl_value, Wide *), T &out) const noexcept {
        Wide wide{};
        const jsonl_status status = getter(handle(), &wide);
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
    [[noreturn]] JSONL_COLD void refuse(jsonl_status status) const { throw error(nullptr, status); }
#endif

    /// The value or, if `failed_`, the one that the lookup started from.
    jsonl_value reached_{};
    detail::failed_lookup failed_;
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

/// Writes the JSON text, as `raw` gives it.
template <class Traits>
std::basic_ostream<char, Traits> &operator<<(std::basic_ostream<char, Traits> &out, const value &item) {
    return out << item.raw();
}

/// Why a value could not be converted. It is cheap until it is made an error.
class mismatch {
public:
    /// Notes that `culprit` does not fit, and is false, for a converter to return. `why` must outlast the
    /// conversion.
    bool set(const value &culprit, const char *why = nullptr,
             jsonl_status status = JSONL_ERROR_TYPE) noexcept {
        culprit_.emplace(culprit);
        why_ = why;
        status_ = status;
        return false;
    }

    /// The error, while the value that was converted is alive.
    jsonl::error error() const { return culprit_.value_or(value()).error(why_, status_); }

private:
    friend class value;

    std::optional<value> culprit_;
    const char *why_ = nullptr;
    jsonl_status status_ = JSONL_ERROR_TYPE;
    std::size_t depth_ = 0;
};

template <class T>
bool value::read(T &out, mismatch &why) const {
    if constexpr (detail::is_scalar<T>) {
        const jsonl_status status = read_scalar(out);
        return status == JSONL_OK || why.set(*this, nullptr, status);
    } else {
        // A type that holds itself would otherwise recurse as deep as the options let a record be.
        // This allows the default depth, with an optional at each level.
        constexpr std::size_t deepest = 2 * 1024 + 2;
        if (why.depth_ == deepest) {
            return why.set(*this, "the value is nested too deeply to convert", JSONL_ERROR_RANGE);
        }
        why.depth_++;
        const bool fits = converter<T>::read(*this, out, why);
        why.depth_--;
        return fits;
    }
}

template <class T>
std::optional<T> value::try_get() const {
    T result{};
    bool fits;
    if constexpr (detail::is_scalar<T>) {
        fits = read_scalar(result) == JSONL_OK;
    } else {
        mismatch why;
        fits = read(result, why);
    }
    return fits ? std::optional<T>(std::move(result)) : std::nullopt;
}

template <class T>
failure value::get_to(T &out) const {
    mismatch why;
    return read(out, why) ? failure() : detail::raise(why.error());
}

#if JSONL_EXCEPTIONS
template <class T>
JSONL_INLINE T value::get() const {
    T result{};
    if constexpr (detail::is_scalar<T>) {
        if (const jsonl_status status = read_scalar(result); status != JSONL_OK) {
            // A copy, so that the value itself can stay in registers.
            value(*this).refuse(status);
        }
    } else {
        get_to(result);
    }
    return result;
}
#endif

/// JSON Pointers, prepared to be fetched together in one pass. Threads may share one.
template <std::size_t N>
class paths {
public:
    /// Throws on a malformed pointer. With exceptions off, `is_valid` is then false and nothing is found.
    template <class... Pointers, class = std::enable_if_t<sizeof...(Pointers) == N>>
    explicit paths(const Pointers &...pointers) : pointers_{std::string(pointers)...} {
        for (const std::string &pointer : pointers_) {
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

    std::array<value, N> fetch(const value &from) const noexcept {
        return fetch(from, std::make_index_sequence<N>());
    }

private:
    template <std::size_t... Index>
    std::array<value, N> fetch(const value &from, std::index_sequence<Index...>) const noexcept {
        std::array<jsonl_value, N> found{};
        jsonl_paths_fetch(handle_.get(), from.handle(), found.data(), N);
        return {from.result_of(found[Index], pointers_[Index], false)...};
    }

    std::array<std::string, N> pointers_;
    detail::owner<jsonl_paths, jsonl_paths_free> handle_{jsonl_paths_new()};
};

template <class... Pointers>
paths(const Pointers &...) -> paths<sizeof...(Pointers)>;

} // namespace JSONL_MODE
} // namespace jsonl

#endif
