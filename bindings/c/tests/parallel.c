#define _POSIX_C_SOURCE 200809L
#include "support.h"
#include <errno.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LINES = 3000, THREADS = 4 };

typedef struct {
    unsigned char visits[LINES + 1];
    uint64_t failing_line;
} tally;

static jsonl_options *options;

static int visit(void *context, const jsonl_batch *batch) {
    tally *seen = context;
    CHECK(batch->count > 0 && batch->thread < THREADS && batch->input == 0);
    for (size_t i = 0; i < batch->count; i++) {
        const jsonl_record *record = &batch->records[i];
        char expected[16];
        sprintf(expected, "\t%u", (unsigned)record->line);
        CHECK(string_is(jsonl_value_get(record->value, "s"), expected));
        if (record->line == seen->failing_line) {
            return 1;
        }
        seen->visits[record->line]++;
    }
    return 0;
}

static size_t visited_once(const tally *seen, size_t last_line) {
    size_t count = 0;
    for (size_t line = 1; line <= last_line; line++) {
        count += seen->visits[line] == 1;
    }
    return count;
}

static jsonl_status run(const char *text, tally *seen, const jsonl_diagnostics *diagnostics) {
    jsonl_source *source = source_of(text);
    jsonl_status status = jsonl_for_each(source, visit, seen, options, diagnostics);
    jsonl_source_free(source);
    return status;
}

static void every_record_is_visited_once(void) {
    static const uint64_t chunk_sizes[] = {1 << 20, 50, 500};
    char *text = numbered(LINES);
    for (size_t i = 0; i < 3; i++) {
        tally seen = {{0}, 0};
        OK(jsonl_options_set(options, JSONL_OPTION_CHUNK_SIZE, chunk_sizes[i]));
        OK(run(text, &seen, NULL));
        CHECK(visited_once(&seen, LINES) == LINES);
    }
    free(text);
}

static void a_bad_line_stops_after_all_before_it_or_is_skipped(void) {
    char *text = numbered(LINES);
    memcpy(strstr(text, "2000,"), "NaN ", 4);
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    tally stopped = {{0}, 0}, skipped = {{0}, 0};
    CHECK(run(text, &stopped, diagnostics) == JSONL_ERROR_DATA && visited_once(&stopped, 2000) == 1999);
    CHECK(error_is(jsonl_diagnostics_error(diagnostics), "non-finite", 2000));

    uint64_t invalid = 0;
    OK(jsonl_options_set(options, JSONL_OPTION_SKIP_BAD_LINES, 1));
    OK(run(text, &skipped, diagnostics));
    OK(jsonl_options_set(options, JSONL_OPTION_SKIP_BAD_LINES, 0));
    OK(jsonl_diagnostics_count(diagnostics, JSONL_COUNT_INVALID, &invalid));
    CHECK(visited_once(&skipped, LINES) == LINES - 1 && invalid == 1);
    jsonl_diagnostics_free(diagnostics);
    free(text);
}

static int fail_to_read(void *context, uint8_t *buffer, size_t capacity, size_t *len) {
    (void)context, (void)buffer, (void)capacity, (void)len;
    return EIO;
}

static void a_callback_that_fails_ends_the_run(void) {
    char *text = numbered(LINES);
    tally seen = {{0}, 100};
    CHECK(run(text, &seen, NULL) == JSONL_ERROR_CANCELLED && visited_once(&seen, LINES) < LINES / 2);
    jsonl_source *source = jsonl_source_new();
    OK(jsonl_source_add_callback(source, fail_to_read, NULL, NULL));
    CHECK(jsonl_for_each(source, visit, &seen, options, NULL) == JSONL_ERROR_IO);
    CHECK(jsonl_for_each(source, NULL, NULL, NULL, NULL) == JSONL_ERROR_ARGUMENT);
    CHECK(jsonl_for_each(NULL, visit, NULL, NULL, NULL) == JSONL_ERROR_ARGUMENT);
    jsonl_source_free(source);
    free(text);
}

static void *cancel(void *diagnostics) {
    OK(jsonl_diagnostics_cancel(diagnostics));
    return NULL;
}

typedef struct {
    jsonl_diagnostics *diagnostics;
    pthread_t thread;
} canceller;

static int start_canceller(void *context, const jsonl_batch *batch) {
    canceller *other = context;
    CHECK(batch->count == 1);
    return pthread_create(&other->thread, NULL, cancel, other->diagnostics);
}

static void another_thread_cancels_a_run_on_a_silent_pipe(void) {
    int ends[2];
    canceller other = {.diagnostics = jsonl_diagnostics_new()};
    jsonl_source *source = jsonl_source_new();
    CHECK(pipe(ends) == 0 && write(ends[1], "[1]\n", 4) == 4);
    OK(jsonl_source_add_fd(source, ends[0], NULL));
    CHECK(jsonl_for_each(source, start_canceller, &other, options, other.diagnostics) ==
          JSONL_ERROR_CANCELLED);
    CHECK(pthread_join(other.thread, NULL) == 0 && close(ends[0]) == 0 && close(ends[1]) == 0);
    jsonl_source_free(source);
    jsonl_diagnostics_free(other.diagnostics);
}

static int measure_depth(void *context, const jsonl_batch *batch) {
    size_t *depth = context;
    for (jsonl_value value = batch->records[0].value; jsonl_value_type(value); ++*depth) {
        value = jsonl_value_at(value, 0);
    }
    return 0;
}

static void depth_is_limited(void) {
    static const size_t depths[] = {1024, 100000};
    for (size_t i = 0; i < 2; i++) {
        char *text = nested(depths[i]);
        jsonl_source *source = source_of(text);
        size_t depth = 0;
        jsonl_status status = jsonl_for_each(source, measure_depth, &depth, options, NULL);
        CHECK(i == 0 ? status == JSONL_OK && depth == 1024 : status == JSONL_ERROR_DATA && depth == 0);
        jsonl_source_free(source);
        free(text);
    }
}

static void a_forked_child_can_use_threads_and_inherited_handles(void) {
    jsonl_reader *reader = jsonl_reader_new_buffer("1\n2\n", 4);
    CHECK(next_is(reader, "1", 1));
    pid_t child = fork();
    CHECK(child >= 0 && next_is(reader, "2", 2));
    jsonl_reader_free(reader);
    every_record_is_visited_once();
    if (child == 0) {
        jsonl_options_free(options);
        exit(0);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

int main(void) {
    options = option(JSONL_OPTION_THREADS, THREADS);
    CHECK(jsonl_thread_count(options) == THREADS && jsonl_thread_count(NULL) >= 1);
    RUN(every_record_is_visited_once);
    RUN(a_bad_line_stops_after_all_before_it_or_is_skipped);
    RUN(a_callback_that_fails_ends_the_run);
    RUN(another_thread_cancels_a_run_on_a_silent_pipe);
    RUN(depth_is_limited);
    RUN(a_forked_child_can_use_threads_and_inherited_handles);
    jsonl_options_free(options);
    return 0;
}
