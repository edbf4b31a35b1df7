/* How each contender is run: `PROGRAM TASK FILE` prints its best seconds and a digest.
 * A digest adds up string lengths, integers and float bits. */
#ifndef CONTEST_H
#define CONTEST_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    const char *name;
    uint64_t (*work)(const char *input, size_t len);
} task;

static inline void require(int holds) {
    if (!holds) {
        fputs("the contender failed; usage: TASK LOGS\n", stderr);
        exit(1);
    }
}

static inline uint64_t bits(double number) {
    uint64_t digest;
    memcpy(&digest, &number, sizeof digest);
    return digest;
}

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* `tasks` ends with one that has no name. */
static inline int contest(int argc, char **argv, const task *tasks) {
    require(argc == 3);
    while (tasks->name && strcmp(tasks->name, argv[1]) != 0) {
        tasks++;
    }
    FILE *file = fopen(argv[2], "rb");
    require(tasks->name && file && fseek(file, 0, SEEK_END) == 0);
    size_t len = (size_t)ftell(file);
    char *input = (char *)malloc(len);
    require(input && fseek(file, 0, SEEK_SET) == 0 && fread(input, 1, len, file) == len);
    fclose(file);

    double best = 1e9;
    uint64_t digest = 0;
    for (int run = 0; run < 3; run++) {
        double start = now();
        digest = tasks->work(input, len);
        double seconds = now() - start;
        best = seconds < best ? seconds : best;
    }
    free(input);
    printf("%.9f %" PRIu64 "\n", best, digest);
    return 0;
}

#endif
