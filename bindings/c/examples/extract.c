/* Counts the records of a log whose "level" is ERROR, and adds up their "ms", on all cores. */
#include <inttypes.h>
#include <jsonl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEVEL, MS, FIELDS };

typedef struct {
    uint64_t errors;
    double ms;
} totals;

typedef struct {
    const jsonl_paths *paths;
    totals *by_thread;
} job;

static int add_batch(void *context, const jsonl_batch *batch) {
    const job *work = context;
    totals sum = work->by_thread[batch->thread];
    for (size_t i = 0; i < batch->count; i++) {
        jsonl_value found[FIELDS];
        jsonl_text level;
        double ms;
        jsonl_paths_fetch(work->paths, batch->records[i].value, found, FIELDS);
        if (jsonl_value_string(found[LEVEL], &level) == JSONL_OK && level.len == 5 &&
            memcmp(level.data, "ERROR", 5) == 0) {
            sum.errors++;
            sum.ms += jsonl_value_double(found[MS], &ms) == JSONL_OK ? ms : 0;
        }
    }
    work->by_thread[batch->thread] = sum;
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: extract FILE\n", stderr);
        return 2;
    }
    size_t threads = jsonl_thread_count(NULL);
    totals *by_thread = calloc(threads, sizeof *by_thread);
    if (!by_thread) {
        return 2;
    }
    jsonl_options *options = jsonl_options_new();
    jsonl_source *source = jsonl_source_new();
    jsonl_paths *paths = jsonl_paths_new();
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    jsonl_options_set(options, JSONL_OPTION_THREADS, threads);
    jsonl_source_add_path(source, argv[1]);
    jsonl_paths_add(paths, "/level");
    jsonl_paths_add(paths, "/ms");

    job work = {paths, by_thread};
    jsonl_status status = jsonl_for_each(source, add_batch, &work, options, diagnostics);
    if (status == JSONL_OK) {
        totals sum = {0, 0};
        for (size_t i = 0; i < threads; i++) {
            sum.errors += by_thread[i].errors;
            sum.ms += by_thread[i].ms;
        }
        printf("%" PRIu64 " errors took %.2f ms\n", sum.errors, sum.ms);
    } else {
        const jsonl_error *error = jsonl_diagnostics_error(diagnostics);
        fprintf(stderr, "%s:%" PRIu64 ": %s\n", error->file, error->line, error->message);
    }
    jsonl_diagnostics_free(diagnostics);
    jsonl_paths_free(paths);
    jsonl_source_free(source);
    jsonl_options_free(options);
    free(by_thread);
    return status == JSONL_OK ? 0 : 1;
}
