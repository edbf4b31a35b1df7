// The options of reading, as a struct.
#ifndef JSONL_READ_OPTIONS_HPP
#define JSONL_READ_OPTIONS_HPP

#include "option_builder.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

/// How inputs are read. It goes wherever `options` do. Each member is the `JSONL_OPTION_*` key of the same
/// name, which jsonl.h describes, and an empty one has the library's default. Later versions may add members
/// at the end.
struct read_options {
    std::optional<std::uint64_t> threads{};
    bool strict = false;
    bool skip_bad_lines = false;
    bool objects_only = false;
    std::optional<std::string> encoding{};
    std::optional<jsonl::framing> framing{};
    std::optional<std::string> prefix_key{};
    std::optional<std::uint64_t> max_depth{};
    std::optional<std::uint64_t> max_record_size{};
    std::optional<std::uint64_t> range_start{};
    std::optional<std::uint64_t> range_end{};
    std::optional<std::uint64_t> memory{};
    std::optional<std::string> schema_file{};
    std::optional<std::string> schema{};
    bool check_formats = false;
    bool map_files = false;
    std::optional<std::string> kernel{};
    std::optional<std::uint64_t> chunk_size{};

    operator options() const {
        return detail::option_builder()
            .set(JSONL_OPTION_THREADS, threads)
            .set(JSONL_OPTION_STRICT, strict)
            .set(JSONL_OPTION_SKIP_BAD_LINES, skip_bad_lines)
            .set(JSONL_OPTION_OBJECTS_ONLY, objects_only)
            .set(JSONL_OPTION_ENCODING, encoding)
            .set(JSONL_OPTION_FRAMING, framing)
            .set(JSONL_OPTION_PREFIX_KEY, prefix_key)
            .set(JSONL_OPTION_MAX_DEPTH, max_depth)
            .set(JSONL_OPTION_MAX_RECORD_SIZE, max_record_size)
            .set(JSONL_OPTION_RANGE_START, range_start)
            .set(JSONL_OPTION_RANGE_END, range_end)
            .set(JSONL_OPTION_MEMORY, memory)
            .set(JSONL_OPTION_SCHEMA_FILE, schema_file)
            .set(JSONL_OPTION_SCHEMA, schema)
            .set(JSONL_OPTION_CHECK_FORMATS, check_formats)
            .set(JSONL_OPTION_MAP_FILES, map_files)
            .set(JSONL_OPTION_KERNEL, kernel)
            .set(JSONL_OPTION_CHUNK_SIZE, chunk_size)
            .build();
    }
};

} // namespace JSONL_MODE
} // namespace jsonl

#endif
