// Reads records in order, on the calling thread.
#ifndef JSONL_READER_HPP
#define JSONL_READER_HPP

#include "record.hpp"
#include "settings.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

/// The records of some inputs, for a range-for. Each lasts until the next is read, unless it is copied.
///
/// A bad line that is not skipped throws; with exceptions off, it ends the loop and `error` tells. Another
/// loop goes on after it. Any other error, such as a file that cannot be opened, also ends the input.
class reader {
public:
    explicit reader(const std::string &path, const options &settings = {})
        : reader(source().path(path), settings) {}

    explicit reader(const source &inputs, const options &settings = {}, const diagnostics &reports = {})
        : listener_(reports.listener_),
          handle_(jsonl_reader_new(settings.handle() && reports.handle() ? inputs.handle() : nullptr,
                                   settings.handle(), reports.handle())) {}

    /// A reader of bytes that you `push`. A loop over it ends when it needs more.
    static reader for_pushing(const options &settings = {}, const diagnostics &reports = {}) {
        if (!settings.handle() || !reports.handle()) {
            return reader(nullptr, jsonl_reader_new(nullptr, nullptr, nullptr));
        }
        return reader(reports.listener_, jsonl_reader_new_push(settings.handle(), reports.handle()));
    }

    /// Takes the next piece, split anywhere. Keep it, unchanged, until its records have been read.
    JSONL_MUST_CHECK failure push(std::string_view piece) {
        // The piece may be text from the copy of the last record.
        auto last = lender_.copy();
        const jsonl_status status = jsonl_reader_push(handle(), piece.data(), piece.size());
        if (status == JSONL_OK && last) {
            pushed_from_ = std::move(last);
        }
        return check_push(status);
    }
    template <class Text, class = detail::if_temporary_string<Text>>
    failure push(Text &&) = delete;
    /// Ends the pushed input. One more loop gives a last line that had no LF.
    JSONL_MUST_CHECK failure push_end() { return check_push(jsonl_reader_push_end(handle())); }

    /// Reads the next record into `out`, and is false if there is none.
    bool next(record &out) {
        jsonl_record found;
        lender_.expire();
        const jsonl_status status = jsonl_reader_next(handle(), &found);
        if (status == JSONL_OK) {
            lender_.lend(found, out);
        } else if (status != JSONL_END && status != JSONL_NEED_INPUT) {
            check(status);
        }
        return status == JSONL_OK;
    }

    /// Why the last read failed, if it did.
    [[nodiscard]] failure error() const { return detail::failure_of(jsonl_reader_error(handle())); }
    /// The bad lines so far, skipped or not.
    std::uint64_t bad_lines() const noexcept { return jsonl_reader_bad_lines(handle()); }

    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = record;
        using difference_type = std::ptrdiff_t;
        using pointer = const record *;
        using reference = const record &;

        iterator() noexcept = default;
        explicit iterator(reader &from) : reader_(&from) { ++*this; }

        reference operator*() const noexcept { return record_; }
        pointer operator->() const noexcept { return &record_; }
        iterator &operator++() {
            reader_ = reader_->next(record_) ? reader_ : nullptr;
            return *this;
        }
        void operator++(int) { ++*this; }
        bool operator==(const iterator &other) const noexcept { return reader_ == other.reader_; }
        bool operator!=(const iterator &other) const noexcept { return !(*this == other); }

    private:
        reader *reader_ = nullptr;
        record record_;
    };

    iterator begin() { return iterator(*this); }
    static iterator end() noexcept { return {}; }

    jsonl_reader *handle() const noexcept { return handle_.get(); }

private:
    reader(std::shared_ptr<detail::listener> listener, jsonl_reader *owned)
        : listener_(std::move(listener)), handle_(owned) {}

    failure check_push(jsonl_status status) {
        if (status == JSONL_OK) {
            lender_.expire();
        }
        return check(status);
    }

    failure check(jsonl_status status) {
        if (listener_) {
            listener_->exceptions.rethrow();
        }
        return status == JSONL_OK ? failure() : detail::raise(status, jsonl_reader_error(handle()));
    }

    std::shared_ptr<detail::listener> listener_;
    detail::owner<jsonl_reader, jsonl_reader_free> handle_;
    detail::lender lender_;
    std::shared_ptr<const detail::record_copy> pushed_from_;
};

/// Parses single records, and reuses its memory from one to the next.
class parser {
public:
    explicit parser(const options &settings = {})
        : handle_(settings.handle() ? jsonl_parser_new(settings.handle()) : nullptr) {}

    /// The value lasts while `json` stays unchanged, until the next parse. `json` may be text from the last
    /// value. With exceptions off, bad text gives the missing value, and `error` tells why.
    value parse(std::string_view json) {
        jsonl_value found{};
        const jsonl_status status = jsonl_parser_parse(handle(), json.data(), json.size(), &found);
        if (status != JSONL_OK) {
            detail::raise(status, jsonl_parser_error(handle()));
        }
        return value(found);
    }
    template <class Text, class = detail::if_temporary_string<Text>>
    value parse(Text &&) = delete;

    [[nodiscard]] failure error() const {
        return handle_ ? detail::failure_of(jsonl_parser_error(handle()))
                       : detail::raise(JSONL_ERROR_ARGUMENT);
    }

    jsonl_parser *handle() const noexcept { return handle_.get(); }

private:
    detail::owner<jsonl_parser, jsonl_parser_free> handle_;
};

/// Whether every line of some plain UTF-8 is valid. It allocates nothing.
inline bool is_valid(std::string_view lines) noexcept {
    return jsonl_validate_buffer(lines.data(), lines.size(), nullptr, nullptr, nullptr) == JSONL_OK;
}

} // namespace JSONL_MODE
} // namespace jsonl

#endif
