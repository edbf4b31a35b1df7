/* The guards of outputs and rejects, as C meets them. */
#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static const char DATA[] = "1\n{\n";

static void write_file(const char *path, const char *text) {
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    CHECK(write(fd, text, strlen(text)) == (ssize_t)strlen(text));
    close(fd);
}

static bool file_is(const char *path, const char *expected) {
    char text[64];
    int fd = open(path, O_RDONLY);
    ssize_t len = read(fd, text, sizeof text);
    close(fd);
    return len >= 0 && same(text, (size_t)len, expected);
}

static jsonl_sink *sink_at(const char *path) {
    jsonl_sink *sink = jsonl_sink_new();
    OK(jsonl_sink_set_path(sink, path));
    return sink;
}

/* Runs fmt with these rejects, and frees both sinks. */
static jsonl_status fmt_with_rejects(const jsonl_source *source, jsonl_sink *sink, jsonl_sink *rejects) {
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    OK(jsonl_diagnostics_set_rejects(diagnostics, rejects));
    jsonl_status status = jsonl_fmt(source, sink, NULL, diagnostics);
    jsonl_diagnostics_free(diagnostics);
    jsonl_sink_free(rejects);
    jsonl_sink_free(sink);
    return status;
}

static void no_output_destroys_an_input(void) {
    write_file("guarded", DATA);
    int fd = open("guarded", O_RDONLY);
    jsonl_source *source = jsonl_source_new();
    OK(jsonl_source_add_fd(source, fd, NULL));
    CHECK(fmt_with_rejects(source, jsonl_sink_new(), sink_at("guarded")) == JSONL_ERROR_USAGE);
    CHECK(fmt_with_rejects(source, sink_at("fresh"), sink_at("./fresh")) == JSONL_ERROR_USAGE);

    jsonl_sink *sink = sink_at("guarded");
    CHECK(jsonl_validate(source, sink, NULL, NULL) == JSONL_ERROR_USAGE);
    CHECK(jsonl_count(source, sink, NULL, NULL) == JSONL_ERROR_USAGE);
    CHECK(jsonl_stats(source, sink, NULL, NULL) == JSONL_ERROR_USAGE);

    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    OK(jsonl_diagnostics_set_rejects(diagnostics, sink));
    jsonl_reader *reader = jsonl_reader_new(source, NULL, diagnostics);
    CHECK(next_status(reader) == JSONL_ERROR_USAGE);
    CHECK(next_status(reader) == JSONL_END);
    CHECK(file_is("guarded", DATA));
    jsonl_reader_free(reader);
    jsonl_diagnostics_free(diagnostics);
    jsonl_sink_free(sink);
    jsonl_source_free(source);
    close(fd);
}

static jsonl_sink *closed_pipe(void) {
    int ends[2];
    CHECK(pipe(ends) == 0);
    jsonl_sink *sink = jsonl_sink_new();
    OK(jsonl_sink_set_fd(sink, ends[1]));
    close(ends[0]);
    close(ends[1]);
    return sink;
}

static void only_the_main_output_may_be_closed(void) {
    jsonl_source *source = source_of(DATA);
    signal(SIGPIPE, SIG_IGN);
    CHECK(fmt_with_rejects(source, closed_pipe(), jsonl_sink_new()) == JSONL_ERROR_CLOSED);
    CHECK(fmt_with_rejects(source, jsonl_sink_new(), closed_pipe()) == JSONL_ERROR_IO);
    jsonl_source_free(source);
}

static int interrupt_once(void *calls, const uint8_t *data, size_t len) {
    (void)data, (void)len;
    return ++*(int *)calls == 1 ? EINTR : 0;
}

static void an_interrupted_callback_is_not_given_the_bytes_again(void) {
    int calls = 0;
    jsonl_source *source = source_of("1\n2\n");
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    OK(jsonl_sink_set_callback(sink, interrupt_once, &calls));
    CHECK(jsonl_fmt(source, sink, NULL, diagnostics) == JSONL_ERROR_IO);
    CHECK(calls == 1 && jsonl_diagnostics_error(diagnostics)->os_error == EINTR);
    jsonl_diagnostics_free(diagnostics);
    jsonl_sink_free(sink);
    jsonl_source_free(source);
}

static void an_append_never_mixes_formats(void) {
    const char *contents[] = {"1\n", "a,b\n1,2\n"}, *compressions[] = {"gzip", "none"};
    for (int i = 0; i < 2; i++) {
        write_file("mixed", contents[i]);
        jsonl_sink *sink = jsonl_sink_new();
        OK(jsonl_sink_set_append(sink, "mixed"));
        OK(jsonl_sink_set_compression(sink, compressions[i]));
        jsonl_writer *writer = jsonl_writer_new(sink, NULL);
        CHECK(jsonl_writer_null(writer) == JSONL_ERROR_USAGE);
        jsonl_writer_free(writer);
        jsonl_sink_free(sink);
        CHECK(file_is("mixed", contents[i]));
    }
}

static void standard_input_is_consumed_and_still_serves_many_jobs(void) {
    write_file("redirected", "1\n2\n");
    int fd = open("redirected", O_RDONLY);
    CHECK(dup2(fd, 0) == 0);
    jsonl_source *source = jsonl_source_new();
    jsonl_sink *sink = jsonl_sink_new();
    OK(jsonl_source_add_fd(source, 0, NULL));
    for (int job = 0; job < 2; job++) {
        OK(jsonl_count(source, sink, NULL, NULL));
        CHECK(sink_is(sink, "2\n") && lseek(0, 0, SEEK_CUR) == 4);
    }
    jsonl_sink_free(sink);
    jsonl_source_free(source);
    close(fd);
}

static void a_reader_can_yield_the_lines_that_it_skips(void) {
    jsonl_source *source = source_of("1\n[[]]\n3\n");
    jsonl_options *options = option(JSONL_OPTION_SKIP_BAD_LINES, 1);
    OK(jsonl_options_set(options, JSONL_OPTION_YIELD_SKIPPED, 1));
    OK(jsonl_options_set(options, JSONL_OPTION_MAX_DEPTH, 1));
    jsonl_reader *reader = jsonl_reader_new(source, options, NULL);
    CHECK(next_is(reader, "1", 1));
    CHECK(next_status(reader) == JSONL_SKIPPED);
    CHECK(error_is(jsonl_reader_error(reader), "depth", 2) &&
          !strstr(jsonl_reader_error(reader)->message, "--"));
    jsonl_record record;
    OK(jsonl_reader_next(reader, &record));
    CHECK(jsonl_reader_refuse(reader, &record, "odd") == JSONL_SKIPPED);
    CHECK(record.line == 3 && jsonl_reader_bad_lines(reader) == 2);
    jsonl_reader_free(reader);
    jsonl_options_free(options);
    jsonl_source_free(source);
}

static void filter_failures_have_a_count_of_their_own(void) {
    jsonl_source *source = source_of("1\n{\n[]\n[]\n");
    jsonl_sink *sink = jsonl_sink_new();
    jsonl_options *options = option(JSONL_OPTION_SKIP_BAD_LINES, 1);
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    uint64_t invalid = 0, failures = 0;
    OK(jsonl_options_set_text(options, JSONL_OPTION_FILTER, ". + 1"));
    OK(jsonl_query(source, sink, options, diagnostics));
    OK(jsonl_diagnostics_count(diagnostics, JSONL_COUNT_INVALID, &invalid));
    OK(jsonl_diagnostics_count(diagnostics, JSONL_COUNT_FILTER_FAILURES, &failures));
    CHECK(invalid == 3 && failures == 2);
    jsonl_diagnostics_free(diagnostics);
    jsonl_options_free(options);
    jsonl_sink_free(sink);
    jsonl_source_free(source);
}

int main(void) {
    RUN(no_output_destroys_an_input);
    RUN(only_the_main_output_may_be_closed);
    RUN(an_interrupted_callback_is_not_given_the_bytes_again);
    RUN(an_append_never_mixes_formats);
    RUN(standard_input_is_consumed_and_still_serves_many_jobs);
    RUN(a_reader_can_yield_the_lines_that_it_skips);
    RUN(filter_failures_have_a_count_of_their_own);
    return 0;
}
