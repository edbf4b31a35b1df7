// The jobs. Each reads `inputs`, completes `output` and returns its counts; a failure throws, or is in the
// result.
#ifndef JSONL_JOBS_HPP
#define JSONL_JOBS_HPP

#include "job_options.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

/// The counts of a job. Each is the `JSONL_COUNT_*` of the same name.
struct job_result {
    std::uint64_t lines = 0, records = 0, invalid = 0, warnings = 0, filter_failures = 0, dropped = 0,
                  results = 0;
    bool last_result_true = false;
    /// What the job would have thrown, when exceptions are off. With exceptions it is always empty.
    failure error{};
};

namespace detail {

class job {
public:
    using function = jsonl_status (*)(const jsonl_source *, jsonl_sink *, const jsonl_options *,
                                      const jsonl_diagnostics *);

    job(function call, const source &inputs, const sink &output, const diagnostics &reports) noexcept
        : call_(call), inputs_(inputs), output_(output), reports_(reports) {}

    /// The status `accepted` is no failure either.
    job_result run(const options &settings, jsonl_status accepted = JSONL_OK) const {
        const bool is_usable = output_.handle() && settings.handle() && reports_.handle();
        const jsonl_status status = call_(is_usable ? inputs_.handle() : nullptr, output_.handle(),
                                          settings.handle(), reports_.handle());
        if (reports_.listener_) {
            reports_.listener_->exceptions.rethrow();
        }
        job_result result;
        result.lines = reports_.count(JSONL_COUNT_LINES);
        result.records = reports_.count(JSONL_COUNT_RECORDS);
        result.invalid = reports_.count(JSONL_COUNT_INVALID);
        result.warnings = reports_.count(JSONL_COUNT_WARNINGS);
        result.filter_failures = reports_.count(JSONL_COUNT_FILTER_FAILURES);
        result.dropped = reports_.count(JSONL_COUNT_DROPPED);
        result.results = reports_.count(JSONL_COUNT_RESULTS);
        result.last_result_true = reports_.count(JSONL_COUNT_LAST_RESULT_TRUE) != 0;
        if (status != JSONL_OK && status != accepted) {
            result.error = raise(status, jsonl_diagnostics_error(reports_.handle()));
        }
        return result;
    }

private:
    function call_;
    const source &inputs_;
    const sink &output_;
    const diagnostics &reports_;
};

} // namespace detail

/// Checks every line. Bad lines are no failure: the result counts them as `invalid`.
JSONL_MUST_CHECK inline job_result validate(const source &inputs, const sink &output = {},
                                            const validate_options &settings = {},
                                            const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_REPORT, settings.report);
    keys.set(JSONL_OPTION_MAX_WARNINGS, settings.max_warnings);
    return detail::job(jsonl_validate, inputs, output, reports).run(keys.build(), JSONL_ERROR_BAD_LINES);
}

/// Counts the lines that are not blank, as `records`, without parsing them.
JSONL_MUST_CHECK inline job_result count(const source &inputs, const sink &output = {},
                                         const count_options &settings = {},
                                         const diagnostics &reports = {}) {
    return detail::job(jsonl_count, inputs, output, reports).run(settings.reading);
}

/// Writes each record's own bytes, trimmed, with LF.
JSONL_MUST_CHECK inline job_result normalize(const source &inputs, const sink &output,
                                             const normalize_options &settings = {},
                                             const diagnostics &reports = {}) {
    return detail::job(jsonl_normalize, inputs, output, reports).run(settings.reading);
}

/// Writes each record minified, or in another layout.
JSONL_MUST_CHECK inline job_result fmt(const source &inputs, const sink &output,
                                       const fmt_options &settings = {}, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_PRETTY, settings.pretty);
    keys.set(JSONL_OPTION_ASCII, settings.ascii);
    keys.set(JSONL_OPTION_SORT_KEYS, settings.sort_keys);
    return detail::job(jsonl_fmt, inputs, output, reports).run(keys.build());
}

/// Writes the records as one JSON array, or as an RFC 7464 sequence.
JSONL_MUST_CHECK inline job_result to_json(const source &inputs, const sink &output,
                                           const to_json_options &settings = {},
                                           const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_PRETTY, settings.pretty);
    keys.set(JSONL_OPTION_ASCII, settings.ascii);
    keys.set(JSONL_OPTION_SORT_KEYS, settings.sort_keys);
    keys.set(JSONL_OPTION_SEQUENCE, settings.sequence);
    return detail::job(jsonl_to_json, inputs, output, reports).run(keys.build());
}

/// Writes a record for each element of an array, or for each of several values.
JSONL_MUST_CHECK inline job_result from_json(const source &inputs, const sink &output,
                                             const from_json_options &settings = {},
                                             const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_KEEP_ARRAYS, settings.keep_arrays);
    keys.set(JSONL_OPTION_AT, settings.at);
    return detail::job(jsonl_from_json, inputs, output, reports).run(keys.build());
}

/// Writes valid JSON Lines from damaged input. What it cannot repair is a JSONL_ERROR_BAD_LINES, once the
/// output is complete.
JSONL_MUST_CHECK inline job_result repair(const source &inputs, const sink &output,
                                          const repair_options &settings = {},
                                          const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_CLOSE_TRUNCATED, settings.close_truncated);
    keys.set(JSONL_OPTION_MAX_WARNINGS, settings.max_warnings);
    return detail::job(jsonl_repair, inputs, output, reports).run(keys.build());
}

/// Writes the results of a filter in jq's language.
JSONL_MUST_CHECK inline job_result query(const source &inputs, const sink &output,
                                         const query_options &settings = {},
                                         const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_FILTER, settings.filter);
    keys.set(JSONL_OPTION_ARG, settings.args);
    keys.set(JSONL_OPTION_ARG_JSON, settings.json_args);
    keys.set(JSONL_OPTION_SLURP_FILE, settings.slurp_files);
    keys.set(JSONL_OPTION_RAW_FILE, settings.raw_files);
    keys.set(JSONL_OPTION_POSITIONAL, settings.positional);
    keys.set(JSONL_OPTION_NULL_INPUT, settings.null_input);
    keys.set(JSONL_OPTION_SLURP, settings.slurp);
    keys.set(JSONL_OPTION_RAW_INPUT, settings.raw_input);
    keys.set(JSONL_OPTION_RAW_OUTPUT, settings.raw_output);
    keys.set(JSONL_OPTION_RAW_OUTPUT0, settings.raw_output0);
    keys.set(JSONL_OPTION_JOIN_OUTPUT, settings.join_output);
    keys.set(JSONL_OPTION_PRETTY, settings.pretty);
    keys.set(JSONL_OPTION_ASCII, settings.ascii);
    keys.set(JSONL_OPTION_SORT_KEYS, settings.sort_keys);
    keys.set(JSONL_OPTION_INDENT, settings.indent);
    keys.set(JSONL_OPTION_TAB, settings.tab);
    keys.set(JSONL_OPTION_UNBUFFERED, settings.unbuffered);
    keys.set(JSONL_OPTION_LIBRARY_PATH, settings.library_path);
    keys.set(JSONL_OPTION_FILTER_FILE, settings.filter_file);
    keys.set(JSONL_OPTION_KEEP_MESSAGES, settings.keep_messages);
    return detail::job(jsonl_query, inputs, output, reports).run(keys.build());
}

/// Writes the records as a table.
JSONL_MUST_CHECK inline job_result to_csv(const source &inputs, const sink &output,
                                          const to_csv_options &settings = {},
                                          const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_COLUMNS, settings.columns);
    keys.set(JSONL_OPTION_DELIMITER, settings.delimiter);
    keys.set(JSONL_OPTION_EXCEL, settings.excel);
    keys.set(JSONL_OPTION_NO_FORMULA_GUARD, settings.no_formula_guard);
    keys.set(JSONL_OPTION_MAX_COLUMNS, settings.max_columns);
    return detail::job(jsonl_to_csv, inputs, output, reports).run(keys.build());
}

/// Writes a record for each row of a table.
JSONL_MUST_CHECK inline job_result from_csv(const source &inputs, const sink &output,
                                            const from_csv_options &settings = {},
                                            const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_DELIMITER, settings.delimiter);
    keys.set(JSONL_OPTION_QUOTE, settings.quote);
    keys.set(JSONL_OPTION_ESCAPE, settings.escape);
    keys.set(JSONL_OPTION_HEADER_LINE, settings.header_line);
    keys.set(JSONL_OPTION_COLUMN_TYPES, settings.column_types);
    keys.set(JSONL_OPTION_STRINGS, settings.strings);
    keys.set(JSONL_OPTION_UNFLATTEN, settings.unflatten);
    keys.set(JSONL_OPTION_DECIMAL_COMMA, settings.decimal_comma);
    keys.set(JSONL_OPTION_KEEP_EMPTY_ROWS, settings.keep_empty_rows);
    keys.set(JSONL_OPTION_UNGUARD, settings.unguard);
    return detail::job(jsonl_from_csv, inputs, output, reports).run(keys.build());
}

/// Writes the records as one Parquet file.
JSONL_MUST_CHECK inline job_result to_parquet(const source &inputs, const sink &output,
                                              const to_parquet_options &settings = {},
                                              const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_COLUMNS, settings.columns);
    keys.set(JSONL_OPTION_PARQUET_COMPRESSION, settings.compression);
    keys.set(JSONL_OPTION_ROW_GROUP_SIZE, settings.row_group_size);
    return detail::job(jsonl_to_parquet, inputs, output, reports).run(keys.build());
}

/// Writes a record for each row of Parquet files.
JSONL_MUST_CHECK inline job_result from_parquet(const source &inputs, const sink &output,
                                                const from_parquet_options &settings = {},
                                                const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_DROP_NULLS, settings.drop_nulls);
    return detail::job(jsonl_from_parquet, inputs, output, reports).run(keys.build());
}

/// Describes each path in the records: as a table, or with `report` as records.
JSONL_MUST_CHECK inline job_result stats(const source &inputs, const sink &output,
                                         const stats_options &settings = {},
                                         const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_REPORT, settings.report);
    keys.set(JSONL_OPTION_MAX_PATHS, settings.max_paths);
    return detail::job(jsonl_stats, inputs, output, reports).run(keys.build());
}

/// Writes a JSON Schema that every record fits.
JSONL_MUST_CHECK inline job_result infer_schema(const source &inputs, const sink &output,
                                                const infer_schema_options &settings = {},
                                                const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_ENUMS, settings.enums);
    return detail::job(jsonl_infer_schema, inputs, output, reports).run(keys.build());
}

/// Writes a record for each distinct key, with its count and aggregates.
JSONL_MUST_CHECK inline job_result group(const source &inputs, const sink &output,
                                         const group_options &settings = {},
                                         const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_BY, settings.by);
    keys.set(JSONL_OPTION_WHERE, settings.where);
    keys.set(JSONL_OPTION_OF, settings.of);
    keys.set(JSONL_OPTION_AGGREGATES, settings.aggregates);
    keys.set(JSONL_OPTION_TOP, settings.top);
    keys.set(JSONL_OPTION_TABLE, settings.table);
    return detail::job(jsonl_group, inputs, output, reports).run(keys.build());
}

/// Writes the records in the order of their keys. Equal keys keep their order.
JSONL_MUST_CHECK inline job_result sort(const source &inputs, const sink &output,
                                        const sort_options &settings = {}, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_BY, settings.by);
    keys.set(JSONL_OPTION_REVERSE, settings.reverse);
    keys.set(JSONL_OPTION_MERGE, settings.merge);
    return detail::job(jsonl_sort, inputs, output, reports).run(keys.build());
}

/// Writes one record for each key, in input order.
JSONL_MUST_CHECK inline job_result dedup(const source &inputs, const sink &output,
                                         const dedup_options &settings = {},
                                         const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_BY, settings.by);
    keys.set(JSONL_OPTION_KEEP, settings.keep);
    keys.set(JSONL_OPTION_DUPLICATES, settings.duplicates);
    return detail::job(jsonl_dedup, inputs, output, reports).run(keys.build());
}

/// Writes the records in a random order.
JSONL_MUST_CHECK inline job_result shuffle(const source &inputs, const sink &output,
                                           const shuffle_options &settings = {},
                                           const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_SEED, settings.seed);
    return detail::job(jsonl_shuffle, inputs, output, reports).run(keys.build());
}

/// Writes each record once for each match in other files, with the members of that match added.
JSONL_MUST_CHECK inline job_result join(const source &inputs, const sink &output,
                                        const join_options &settings, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_WITH, settings.with);
    keys.set(JSONL_OPTION_ON, settings.on);
    keys.set(JSONL_OPTION_WITH_ON, settings.with_on);
    keys.set(JSONL_OPTION_KEEP, settings.keep);
    return detail::job(jsonl_join, inputs, output, reports).run(keys.build());
}

/// Writes the records to several files, and the name of each to `output`.
JSONL_MUST_CHECK inline job_result split(const source &inputs, const sink &output,
                                         const split_options &settings, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_SPLIT_RECORDS, settings.records);
    keys.set(JSONL_OPTION_SPLIT_BYTES, settings.bytes);
    keys.set(JSONL_OPTION_SPLIT_PARTS, settings.parts);
    keys.set(JSONL_OPTION_SPLIT_RATIO, settings.ratio);
    keys.set(JSONL_OPTION_BY, settings.by);
    keys.set(JSONL_OPTION_SEED, settings.seed);
    keys.set(JSONL_OPTION_SPLIT_UNIT, settings.unit);
    keys.set(JSONL_OPTION_SPLIT_MAX_FILES, settings.max_files);
    keys.set(JSONL_OPTION_SPLIT_PREFIX, settings.prefix);
    keys.set(JSONL_OPTION_SPLIT_SUFFIX, settings.suffix);
    keys.set(JSONL_OPTION_OVERWRITE, settings.overwrite);
    return detail::job(jsonl_split, inputs, output, reports).run(keys.build());
}

/// Writes the first records.
JSONL_MUST_CHECK inline job_result head(const source &inputs, const sink &output,
                                        const head_options &settings = {}, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_RECORDS, settings.records);
    keys.set(JSONL_OPTION_ALL_BUT_LAST, settings.all_but_last);
    return detail::job(jsonl_head, inputs, output, reports).run(keys.build());
}

/// Writes the last records. With `follow` it goes on until it is cancelled.
JSONL_MUST_CHECK inline job_result tail(const source &inputs, const sink &output,
                                        const tail_options &settings = {}, const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_RECORDS, settings.records);
    keys.set(JSONL_OPTION_FROM_RECORD, settings.from_record);
    keys.set(JSONL_OPTION_FOLLOW, settings.follow);
    keys.set(JSONL_OPTION_RETRY, settings.retry);
    return detail::job(jsonl_tail, inputs, output, reports).run(keys.build());
}

/// Writes a range of records, counted from 1.
JSONL_MUST_CHECK inline job_result slice(const source &inputs, const sink &output,
                                         const slice_options &settings = {},
                                         const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_FROM_RECORD, settings.from_record);
    keys.set(JSONL_OPTION_TO_RECORD, settings.to_record);
    return detail::job(jsonl_slice, inputs, output, reports).run(keys.build());
}

/// Writes records that are picked at random, in input order.
JSONL_MUST_CHECK inline job_result sample(const source &inputs, const sink &output,
                                          const sample_options &settings = {},
                                          const diagnostics &reports = {}) {
    detail::option_builder keys(settings.reading);
    keys.set(JSONL_OPTION_RECORDS, settings.records);
    keys.set(JSONL_OPTION_FRACTION, settings.fraction);
    keys.set(JSONL_OPTION_SEED, settings.seed);
    return detail::job(jsonl_sample, inputs, output, reports).run(keys.build());
}

} // namespace JSONL_MODE
} // namespace jsonl

#endif
