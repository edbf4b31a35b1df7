// The options of each job. A member is the `JSONL_OPTION_*` key of the same name, which jsonl.h describes,
// and an empty one has the library's default. Later versions may add members at the end.
#ifndef JSONL_JOB_OPTIONS_HPP
#define JSONL_JOB_OPTIONS_HPP

#include "read_options.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

struct validate_options {
    read_options reading{};
    bool report = false;
    std::optional<std::uint64_t> max_warnings{};
};

struct count_options {
    read_options reading{};
};

struct normalize_options {
    read_options reading{};
};

struct fmt_options {
    read_options reading{};
    bool pretty = false;
    bool ascii = false;
    bool sort_keys = false;
};

struct to_json_options {
    read_options reading{};
    bool pretty = false;
    bool ascii = false;
    bool sort_keys = false;
    bool sequence = false;
};

struct from_json_options {
    read_options reading{};
    bool keep_arrays = false;
    std::optional<std::string> at{};
};

struct repair_options {
    read_options reading{};
    bool close_truncated = false;
    std::optional<std::uint64_t> max_warnings{};
};

struct query_options {
    read_options reading{};
    std::optional<std::string> filter{};
    /// Variables that are strings, by name.
    std::map<std::string, std::string> args{};
    /// Variables as JSON, such as `json_text` makes of any value.
    std::map<std::string, std::string> json_args{};
    /// Variables that hold the values of a file, and the text of one.
    std::map<std::string, std::string> slurp_files{};
    std::map<std::string, std::string> raw_files{};
    std::vector<positional_arg> positional{};
    bool null_input = false;
    bool slurp = false;
    bool raw_input = false;
    bool raw_output = false;
    bool raw_output0 = false;
    bool join_output = false;
    bool pretty = false;
    bool ascii = false;
    bool sort_keys = false;
    std::optional<std::uint64_t> indent{};
    bool tab = false;
    bool unbuffered = false;
    std::vector<std::string> library_path{};
    std::optional<std::string> filter_file{};
    /// The most bytes to keep for `diagnostics::messages`, instead of writing to standard error.
    std::optional<std::uint64_t> keep_messages{};
};

struct to_csv_options {
    read_options reading{};
    std::vector<std::string> columns{};
    std::optional<char> delimiter{};
    bool excel = false;
    bool no_formula_guard = false;
    std::optional<std::uint64_t> max_columns{};
};

struct from_csv_options {
    read_options reading{};
    std::optional<char> delimiter{};
    /// '\0' is none.
    std::optional<char> quote{};
    std::optional<char> escape{};
    std::optional<std::uint64_t> header_line{};
    std::map<std::string, cell_type> column_types{};
    bool strings = false;
    bool unflatten = false;
    bool decimal_comma = false;
    bool keep_empty_rows = false;
    bool unguard = false;
};

struct to_parquet_options {
    read_options reading{};
    std::vector<std::string> columns{};
    /// Such as "snappy" or "zstd:9".
    std::optional<std::string> compression{};
    std::optional<std::uint64_t> row_group_size{};
};

struct from_parquet_options {
    read_options reading{};
    bool drop_nulls = false;
};

struct stats_options {
    read_options reading{};
    bool report = false;
    std::optional<std::uint64_t> max_paths{};
};

struct infer_schema_options {
    read_options reading{};
    bool enums = false;
};

struct group_options {
    read_options reading{};
    /// The expressions that make a record's key, in jq's language.
    std::vector<std::string> by{};
    std::optional<std::string> where{};
    std::vector<std::string> of{};
    std::vector<std::string> aggregates{};
    std::optional<std::uint64_t> top{};
    bool table = false;
};

struct sort_options {
    read_options reading{};
    /// The expressions that make a record's key, in jq's language.
    std::vector<std::string> by{};
    bool reverse = false;
    bool merge = false;
};

struct dedup_options {
    read_options reading{};
    /// The expressions that make a record's key, in jq's language.
    std::vector<std::string> by{};
    std::optional<dedup_keep> keep{};
    std::optional<std::string> duplicates{};
};

struct shuffle_options {
    read_options reading{};
    std::optional<std::uint64_t> seed{};
};

struct join_options {
    read_options reading{};
    /// The paths of the other records.
    std::vector<std::string> with{};
    std::vector<std::string> on{};
    std::vector<std::string> with_on{};
    std::optional<join_keep> keep{};
};

struct split_options {
    read_options reading{};
    std::optional<std::uint64_t> records{};
    std::optional<std::uint64_t> bytes{};
    std::optional<std::uint64_t> parts{};
    std::vector<double> ratio{};
    /// The expressions that make a record's key, in jq's language.
    std::vector<std::string> by{};
    std::optional<std::uint64_t> seed{};
    std::optional<std::uint64_t> unit{};
    std::optional<std::uint64_t> max_files{};
    std::optional<std::string> prefix{};
    std::optional<std::string> suffix{};
    bool overwrite = false;
};

struct head_options {
    read_options reading{};
    std::optional<std::uint64_t> records{};
    std::optional<std::uint64_t> all_but_last{};
};

struct tail_options {
    read_options reading{};
    std::optional<std::uint64_t> records{};
    std::optional<std::uint64_t> from_record{};
    bool follow = false;
    bool retry = false;
};

struct slice_options {
    read_options reading{};
    std::optional<std::uint64_t> from_record{};
    std::optional<std::uint64_t> to_record{};
};

struct sample_options {
    read_options reading{};
    std::optional<std::uint64_t> records{};
    std::optional<double> fraction{};
    std::optional<std::uint64_t> seed{};
};

} // namespace JSONL_MODE
} // namespace jsonl

#endif
