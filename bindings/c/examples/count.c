/* Prints the number of valid records in a file, which may be compressed. */
#include <inttypes.h>
#include <jsonl.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: count FILE\n", stderr);
        return 2;
    }
    jsonl_source *source = jsonl_source_new();
    jsonl_diagnostics *diagnostics = jsonl_diagnostics_new();
    jsonl_source_add_path(source, argv[1]);

    jsonl_status status = jsonl_validate(source, NULL, NULL, diagnostics);
    bool read_whole = status == JSONL_OK || status == JSONL_ERROR_BAD_LINES;
    if (read_whole) {
        uint64_t records = 0, invalid = 0;
        jsonl_diagnostics_count(diagnostics, JSONL_COUNT_RECORDS, &records);
        jsonl_diagnostics_count(diagnostics, JSONL_COUNT_INVALID, &invalid);
        printf("%" PRIu64 "\n", records - invalid);
    } else {
        fprintf(stderr, "%s: %s\n", argv[1], jsonl_diagnostics_error(diagnostics)->message);
    }
    jsonl_diagnostics_free(diagnostics);
    jsonl_source_free(source);
    return read_whole ? 0 : 1;
}
