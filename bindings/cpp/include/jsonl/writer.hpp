// Writes records piece by piece.
#ifndef JSONL_WRITER_HPP
#define JSONL_WRITER_HPP

#include "settings.hpp"
#include "value.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

/// Writes records that are always valid. A record ends when its outermost value does. Call `finish` at the
/// end: only that reports every failure, and only that puts a file in its place.
///
/// A piece that fails drops its record and throws, and the next record can be written. With exceptions off,
/// the failure stands, and later pieces do nothing, until `abandon`.
class writer {
public:
    explicit writer(const std::string &path, const options &settings = {})
        : writer(sink().path(path), settings) {}

    explicit writer(const sink &output, const options &settings = {})
        : handle_(jsonl_writer_new(settings.handle() ? output.handle() : nullptr, settings.handle())) {
        if (const jsonl_error *details = jsonl_writer_error(handle())) {
            detail::raise(details->code, details);
        }
    }

    writer &begin_object() { return put(jsonl_writer_begin_object(handle())); }
    writer &begin_array() { return put(jsonl_writer_begin_array(handle())); }
    /// Closes the innermost object or array.
    writer &end() { return put(jsonl_writer_end(handle())); }
    writer &key(std::string_view name) { return put(jsonl_writer_key_n(handle(), name.data(), name.size())); }

    /// Writes `nullptr`, a `bool`, a number, a string, a parsed value, an optional, a container, or a type
    /// with `JSONL_FIELDS` or a `converter`.
    template <class T>
    writer &value(const T &item) {
        static_assert(!std::is_same_v<T, char>, "write a character as a string, or cast it to a number");
        if constexpr (std::is_null_pointer_v<T> || std::is_same_v<T, std::nullopt_t>) {
            return put(jsonl_writer_null(handle()));
        } else if constexpr (std::is_same_v<T, bool>) {
            return put(jsonl_writer_bool(handle(), item));
        } else if constexpr (std::is_same_v<T, float>) {
            return put(jsonl_writer_float(handle(), item));
        } else if constexpr (std::is_floating_point_v<T>) {
            return put(jsonl_writer_double(handle(), double{item}));
        } else if constexpr (std::is_signed_v<T>) {
            return put(jsonl_writer_int64(handle(), std::int64_t{item}));
        } else if constexpr (std::is_unsigned_v<T>) {
            return put(jsonl_writer_uint64(handle(), std::uint64_t{item}));
        } else if constexpr (std::is_base_of_v<jsonl::value, T>) {
            return put(jsonl_writer_value(handle(), item.handle()));
        } else if constexpr (std::is_convertible_v<const T &, const char *>) {
            return put(jsonl_writer_string(handle(), item));
        } else if constexpr (std::is_convertible_v<const T &, std::string_view>) {
            const std::string_view text = item;
            return put(jsonl_writer_string_n(handle(), text.data(), text.size()));
        } else {
            converter<T>::write(*this, item);
            return *this;
        }
    }
    template <class T>
    writer &value(const std::optional<T> &item) {
        return item ? value(*item) : value(nullptr);
    }

    /// As `value`, so that `out << first << second` writes two records.
    template <class T>
    writer &operator<<(const T &item) {
        return value(item);
    }

    /// Writes a key and its value.
    template <class T>
    writer &member(std::string_view name, const T &item) {
        return key(name).value(item);
    }

    /// Checks that `json` is one value on one line, and writes it.
    writer &raw(std::string_view json) { return put(jsonl_writer_raw(handle(), json.data(), json.size())); }

    /// Drops the unfinished record and forgets its failure. A failure of the output stays.
    void abandon() noexcept { jsonl_writer_abandon(handle()); }

    /// Hands the complete records to the system.
    JSONL_MUST_CHECK failure flush() { return put(jsonl_writer_flush(handle())).error(); }
    /// Completes the output.
    JSONL_MUST_CHECK failure finish() { return put(jsonl_writer_finish(handle())).error(); }

    /// The failure that stands, if any.
    [[nodiscard]] failure error() const { return detail::failure_of(jsonl_writer_error(handle())); }

    jsonl_writer *handle() const noexcept { return handle_.get(); }

private:
    writer &put([[maybe_unused]] jsonl_status status) {
#if JSONL_EXCEPTIONS
        if (status != JSONL_OK) {
            refuse(status);
        }
#endif
        return *this;
    }

#if JSONL_EXCEPTIONS
    [[noreturn]] void refuse(jsonl_status status) {
        const failure found = error();
        abandon();
        throw found.value_or(jsonl::error(status, jsonl_status_text(status)));
    }
#endif

    detail::owner<jsonl_writer, jsonl_writer_free> handle_;
};

/// The JSON text of anything that a writer takes, with no line end. With exceptions off, it is empty on
/// failure.
template <class T>
std::string json_text(const T &item) {
    const sink memory;
    if (writer(memory).value(item).finish()) {
        return "";
    }
    const std::string_view line = memory.bytes();
    return std::string(line.substr(0, line.size() - 1));
}

} // namespace JSONL_MODE
} // namespace jsonl

#endif
