// Errors, thrown or returned, and the ownership of C handles.
#ifndef JSONL_ERROR_HPP
#define JSONL_ERROR_HPP

#include <jsonl.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

// Each mode has its own namespace, so that one program can hold code that was compiled in both.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
#define JSONL_EXCEPTIONS 1
#define JSONL_MODE throwing
#define JSONL_MUST_CHECK
#else
#define JSONL_EXCEPTIONS 0
#define JSONL_MODE returning
#define JSONL_MUST_CHECK [[nodiscard]]
#endif

// Getters are inlined, and their errors are not, so that a value's place costs next to nothing until it is
// needed.
#if defined(__GNUC__)
#define JSONL_INLINE [[gnu::always_inline]] inline
#define JSONL_COLD [[gnu::cold, gnu::noinline]]
#else
#define JSONL_INLINE inline
#define JSONL_COLD
#endif

namespace jsonl {
inline namespace JSONL_MODE {

/// What went wrong and where. `what()` is `FILE:LINE:COLUMN: error[kind]: message`, less what is unknown.
class error : public std::runtime_error {
public:
    explicit error(const jsonl_error &from)
        : std::runtime_error(describe(from)), code(from.code), os_error(from.os_error), kind(from.kind),
          message(from.message), file(from.file), line(from.line), column(from.column), offset(from.offset),
          bytes(from.bytes, from.bytes + from.bytes_len), path(from.path) {}
    error(jsonl_status status, const std::string &text)
        : std::runtime_error(text), code(status), message(text) {}

    // These are the fields of `jsonl_error`.
    jsonl_status code;
    int os_error = 0;
    std::string kind, message, file;
    std::uint64_t line = 0, column = 0, offset = 0;
    std::string bytes, path;

private:
    static std::string describe(const jsonl_error &from) {
        std::string text = *from.file ? std::string(from.file) + ':' : "";
        if (from.line > 0) {
            text +=
                std::to_string(from.line) + ':' + (from.column > 0 ? std::to_string(from.column) + ':' : "");
        }
        if (!text.empty()) {
            text += ' ';
        }
        if (*from.kind) {
            text += (from.code == JSONL_OK ? "warning[" : "error[") + std::string(from.kind) + "]: ";
        }
        return text + from.message;
    }
};

/// The error that a call would have thrown, when exceptions are off. With exceptions it is always empty.
using failure = std::optional<error>;

namespace detail {

template <auto Free>
struct freer {
    template <class T>
    void operator()(T *handle) const noexcept {
        Free(handle);
    }
};

template <class T, auto Free>
using owner = std::unique_ptr<T, freer<Free>>;

inline failure failure_of(const jsonl_error *details) { return details ? failure(*details) : std::nullopt; }

inline failure raise(error found) {
#if JSONL_EXCEPTIONS
    throw found;
#else
    return found;
#endif
}

inline failure raise(jsonl_status status, const jsonl_error *details = nullptr) {
    return raise(details ? error(*details) : error(status, jsonl_status_text(status)));
}

/// Carries the first exception of any callback past the C library, which nothing may unwind through.
class relay {
public:
    /// Returns what a C callback does: 0 to go on.
    template <class F>
    int call(F &&callback) noexcept {
#if JSONL_EXCEPTIONS
        try {
            callback();
        } catch (...) {
            const std::lock_guard<std::mutex> lock(mutex_);
            first_ = first_ ? first_ : std::current_exception();
            return 1;
        }
#else
        callback();
#endif
        return 0;
    }

    /// Call it once no callback runs.
    void rethrow() {
        if (first_) {
            std::rethrow_exception(std::exchange(first_, nullptr));
        }
    }

private:
    std::mutex mutex_;
    std::exception_ptr first_;
};

} // namespace detail
} // namespace JSONL_MODE
} // namespace jsonl

#endif
