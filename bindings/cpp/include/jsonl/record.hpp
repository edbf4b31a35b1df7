// Records and owned values: what can be kept after a reader has moved on.
#ifndef JSONL_RECORD_HPP
#define JSONL_RECORD_HPP

#include "value.hpp"

#include <atomic>

namespace jsonl {
inline namespace JSONL_MODE {

/// A copy of a value that lasts by itself. Copies of it share their memory, and threads may share one.
/// What is found in it is a view again, which lasts as long as it does.
class owned_value : public value {
public:
    owned_value() noexcept = default;
    explicit owned_value(const value &from)
        : owned_value(shared(jsonl_owned_value_new(from.handle()), jsonl_owned_value_free)) {}

    // There is no move, which would leave a view of memory that it no longer holds.
    owned_value(const owned_value &) noexcept = default;
    owned_value &operator=(const owned_value &) noexcept = default;

private:
    using shared = std::shared_ptr<jsonl_owned_value>;

    explicit owned_value(shared copy) noexcept
        : value(jsonl_owned_value_get(copy.get())), copy_(std::move(copy)) {}

    shared copy_;
};

namespace detail {

struct record_copy {
    owned_value root;
    /// The line, if that is more than the value's text.
    std::string padded;

    record_copy(const value &from, std::string_view bytes)
        : root(from), padded(bytes.size() == from.raw().size() ? "" : bytes) {}

    std::string_view bytes() const noexcept { return padded.empty() ? root.raw() : padded; }
};

/// Tells whether a reader's record is still its current one, and holds the copy of that record, if one was
/// made. So a view that was taken from a temporary copy lasts as long as one from the record itself.
class current_record {
public:
    std::uint64_t number() const noexcept { return number_.load(std::memory_order_relaxed); }

    /// Call it before the record's life ends.
    void expire() noexcept {
        number_.store(number() + 1, std::memory_order_relaxed);
        if (copy_) {
            copy_.reset();
        }
    }

    const std::shared_ptr<const record_copy> &copy() const noexcept { return copy_; }

    std::shared_ptr<const record_copy> copy(const value &from, std::string_view bytes) {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (!copy_) {
            copy_ = std::make_shared<record_copy>(from, bytes);
        }
        return copy_;
    }

private:
    std::atomic<std::uint64_t> number_{0};
    std::mutex mutex_;
    std::shared_ptr<const record_copy> copy_;
};

class lender;

} // namespace detail

/// A valid line: its value and its place.
///
/// The record that a reader or `for_each` gives is a view, and lasts until the next. A copy of it owns its
/// text, and so can be kept, as in a `std::vector<jsonl::record>`. Take it by reference where you do not keep
/// it.
class record : public value {
public:
    record() noexcept = default;
    /// A view of a record of the C library. Its copies are views too.
    explicit record(const jsonl_record &from) noexcept { view(from); }

    record(const record &other) noexcept : value() { *this = other; }
    record &operator=(const record &other) noexcept {
        // Copying an expired view is no error as long as nothing reads it.
        const bool is_lent = other.current_ && other.current_->number() == other.number_;
        copy_ = is_lent ? other.current_->copy(other, other.bytes_) : other.copy_;
        value::operator=(copy_ ? static_cast<const value &>(copy_->root) : other);
        bytes_ = copy_ ? copy_->bytes() : other.bytes_;
        line_ = other.line_;
        offset_ = other.offset_;
        number_ = 0;
        current_.reset();
        return *this;
    }

    /// The physical line, from 1.
    std::uint64_t line() const noexcept { return line_; }
    /// The byte offset of the line's start.
    std::uint64_t offset() const noexcept { return offset_; }
    /// The line as it was, without its LF.
    std::string_view bytes() const noexcept { return bytes_; }

private:
    friend class detail::lender;

    void view(const jsonl_record &from) noexcept {
        point_at(from.value);
        line_ = from.line;
        offset_ = from.offset;
        bytes_ = {reinterpret_cast<const char *>(from.bytes), from.bytes_len};
    }

    std::uint64_t line_ = 0, offset_ = 0;
    std::string_view bytes_;
    /// A view has the first two, and a copy the third.
    std::shared_ptr<detail::current_record> current_;
    std::uint64_t number_ = 0;
    std::shared_ptr<const detail::record_copy> copy_;
};

namespace detail {

/// Gives out views of records, one at a time.
class lender {
public:
    lender() = default;
    lender(lender &&) noexcept = default;
    lender &operator=(lender &&other) noexcept {
        expire();
        current_ = std::move(other.current_);
        return *this;
    }
    ~lender() { expire(); }

    void lend(const jsonl_record &from, record &out) const noexcept {
        out.view(from);
        if (out.current_ != current_) {
            out.current_ = current_;
            out.copy_.reset();
        }
        out.number_ = current_->number();
    }

    /// The copy of the current record, if one was made.
    std::shared_ptr<const record_copy> copy() const noexcept { return current_ ? current_->copy() : nullptr; }

    void expire() noexcept {
        if (current_) {
            current_->expire();
        }
    }

private:
    std::shared_ptr<current_record> current_ = std::make_shared<current_record>();
};

} // namespace detail
} // namespace JSONL_MODE
} // namespace jsonl

#endif
