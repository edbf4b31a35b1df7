// What readers, writers and jobs are made from: options, a source, a sink and diagnostics.
//
// Each setter has a second form for a temporary, so that `auto input = source().path(file)` works.
// A setting that the library refuses throws. With exceptions off it makes the object unusable, and whatever
// is given the object then fails with JSONL_ERROR_ARGUMENT.
#ifndef JSONL_SETTINGS_HPP
#define JSONL_SETTINGS_HPP

#include "error.hpp"

#include <cerrno>
#include <functional>
#include <istream>
#include <ostream>
#include <string_view>

namespace jsonl {
inline namespace JSONL_MODE {
namespace detail {

template <class T, T *(*New)(), auto Free>
class settings {
public:
    /// The C handle, for the jobs and the other calls of jsonl.h. It is null if the object is unusable.
    T *handle() const noexcept { return handle_.get(); }

protected:
    void require(jsonl_status status) {
        if (status != JSONL_OK) {
            raise(status);
            handle_.reset();
        }
    }

private:
    owner<T, Free> handle_{New()};
};

/// Takes what the stream has at hand, and waits only if that is nothing.
inline int read_stream(void *context, std::uint8_t *buffer, std::size_t capacity, std::size_t *len) noexcept {
    auto &in = *static_cast<std::istream *>(context);
    auto *const out = reinterpret_cast<char *>(buffer);
    *len = 0;
    // What the stream throws is also in its state.
    relay().call([&] {
        if (in.peek() != std::istream::traits_type::eof()) {
            *len = static_cast<std::size_t>(in.readsome(out, static_cast<std::streamsize>(capacity)));
        }
        // An unbuffered stream, as std::cin is by default, never has anything at hand.
        for (bool wants_more = *len == 0; wants_more && in.get(out[*len]);) {
            wants_more = out[(*len)++] != '\n' && *len < capacity;
        }
    });
    return *len > 0 || (in.eof() && !in.bad()) ? 0 : EIO;
}

inline int write_stream(void *context, const std::uint8_t *data, std::size_t len) noexcept {
    auto &out = *static_cast<std::ostream *>(context);
    relay().call(
        [&] { out.write(reinterpret_cast<const char *>(data), static_cast<std::streamsize>(len)).flush(); });
    return out.good() ? 0 : EIO;
}

template <class Text>
using if_temporary_string = std::enable_if_t<std::is_same_v<Text, std::string>>;

} // namespace detail

/// Options by their keys in jsonl.h: `jsonl::options().set(JSONL_OPTION_THREADS, 4)`.
class options : public detail::settings<jsonl_options, jsonl_options_new, jsonl_options_free> {
public:
    options &set(jsonl_option key, std::uint64_t number = 1) & {
        require(jsonl_options_set(handle(), key, number));
        return *this;
    }
    options set(jsonl_option key, std::uint64_t number = 1) && { return std::move(set(key, number)); }
    options &set(jsonl_option key, const std::string &text) & {
        require(jsonl_options_set_text(handle(), key, text.c_str()));
        return *this;
    }
    options set(jsonl_option key, const std::string &text) && { return std::move(set(key, text)); }

    /// The most threads that work.
    std::size_t thread_count() const noexcept { return jsonl_thread_count(handle()); }
};

/// Inputs, read one after the other. Compression and encoding are detected from their first bytes.
class source : public detail::settings<jsonl_source, jsonl_source_new, jsonl_source_free> {
public:
    source &path(const std::string &file) & {
        // A NUL would truncate the path, and so name another file.
        require(jsonl_source_add_path(handle(), file.find('\0') == file.npos ? file.c_str() : nullptr));
        return *this;
    }
    source path(const std::string &file) && { return std::move(path(file)); }
    /// The descriptor is duplicated, so you still close yours.
    source &fd(int descriptor, const char *name = nullptr) & {
        require(jsonl_source_add_fd(handle(), descriptor, name));
        return *this;
    }
    source fd(int descriptor, const char *name = nullptr) && { return std::move(fd(descriptor, name)); }
    /// The bytes are not copied: keep them, unchanged, for as long as anything reads them.
    source &buffer(std::string_view bytes, const char *name = nullptr) & {
        require(jsonl_source_add_buffer(handle(), bytes.data(), bytes.size(), name));
        return *this;
    }
    source buffer(std::string_view bytes, const char *name = nullptr) && {
        return std::move(buffer(bytes, name));
    }
    template <class Text, class = detail::if_temporary_string<Text>>
    source buffer(Text &&, const char * = nullptr) = delete;
    /// Keep the stream for as long as anything reads it.
    source &stream(std::istream &in, const char *name = nullptr) & {
        require(jsonl_source_add_callback(handle(), detail::read_stream, &in, name));
        return *this;
    }
    source stream(std::istream &in, const char *name = nullptr) && { return std::move(stream(in, name)); }
};

/// Where output goes: memory, until it is set to something else.
class sink : public detail::settings<jsonl_sink, jsonl_sink_new, jsonl_sink_free> {
public:
    /// Replaces the file once the output is complete. The extension chooses the compression.
    sink &path(const std::string &file) & { return open(jsonl_sink_set_path, file); }
    sink path(const std::string &file) && { return std::move(path(file)); }
    sink &append(const std::string &file) & { return open(jsonl_sink_set_append, file); }
    sink append(const std::string &file) && { return std::move(append(file)); }
    /// The descriptor is duplicated, so you still close yours.
    sink &fd(int descriptor) & {
        require(jsonl_sink_set_fd(handle(), descriptor));
        return *this;
    }
    sink fd(int descriptor) && { return std::move(fd(descriptor)); }
    /// Keep the stream for as long as anything writes to it.
    sink &stream(std::ostream &out) & {
        require(jsonl_sink_set_callback(handle(), detail::write_stream, &out));
        return *this;
    }
    sink stream(std::ostream &out) && { return std::move(stream(out)); }
    /// "gzip", "bzip2", "zstd", "xz" or "none".
    sink &compression(const char *name) & {
        require(jsonl_sink_set_compression(handle(), name));
        return *this;
    }
    sink compression(const char *name) && { return std::move(compression(name)); }

    /// What a memory sink holds. It lasts until the sink is written to again.
    std::string_view bytes() const noexcept {
        const std::uint8_t *data = nullptr;
        std::size_t len = 0;
        jsonl_sink_bytes(handle(), &data, &len);
        return {reinterpret_cast<const char *>(data), len};
    }

private:
    sink &open(jsonl_status (*set)(jsonl_sink *, const char *), const std::string &file) {
        require(set(handle(), file.find('\0') == file.npos ? file.c_str() : nullptr));
        return *this;
    }
};

namespace detail {

class job;

struct listener {
    std::function<void(const error &)> on_bad_line;
    relay exceptions;

    static int hear(void *context, const jsonl_error *found) noexcept {
        auto &self = *static_cast<listener *>(context);
        return self.exceptions.call([&] { self.on_bad_line(error(*found)); });
    }
};

} // namespace detail

/// Hears of skipped lines, and cancels. It serves one reader, job or `for_each` at a time.
class diagnostics
    : public detail::settings<jsonl_diagnostics, jsonl_diagnostics_new, jsonl_diagnostics_free> {
public:
    /// Takes each line that is skipped, in order, on the calling thread. Its exception reaches the caller.
    diagnostics &on_bad_line(std::function<void(const error &)> handler) & {
        listener_ = std::make_shared<detail::listener>();
        listener_->on_bad_line = std::move(handler);
        const jsonl_diagnostic_fn hear = listener_->on_bad_line ? detail::listener::hear : nullptr;
        require(jsonl_diagnostics_set_callback(handle(), hear, listener_.get()));
        return *this;
    }
    diagnostics on_bad_line(std::function<void(const error &)> handler) && {
        on_bad_line(std::move(handler));
        return std::move(*this);
    }
    /// Skips bad lines, and writes each to `output`, byte for byte.
    diagnostics &rejects(const sink &output) & {
        require(output.handle() ? jsonl_diagnostics_set_rejects(handle(), output.handle())
                                : JSONL_ERROR_ARGUMENT);
        return *this;
    }
    diagnostics rejects(const sink &output) && { return std::move(rejects(output)); }

    /// Ends the work with JSONL_ERROR_CANCELLED. Any thread may call it.
    void cancel() const noexcept { jsonl_diagnostics_cancel(handle()); }

    /// A count of the last `for_each` or job, such as JSONL_COUNT_INVALID.
    std::uint64_t count(jsonl_counter counter) const noexcept {
        std::uint64_t number = 0;
        jsonl_diagnostics_count(handle(), counter, &number);
        return number;
    }

    /// What the filter of the last query said, if its `keep_messages` was set.
    std::string messages() const {
        jsonl_text text{"", 0};
        jsonl_diagnostics_messages(handle(), &text);
        return {text.data, text.len};
    }

private:
    friend class reader;
    friend class detail::job;
    template <class Visit>
    friend failure for_each(const source &, Visit &&, const options &, const diagnostics &);

    std::shared_ptr<detail::listener> listener_;
};

} // namespace JSONL_MODE
} // namespace jsonl

#endif
