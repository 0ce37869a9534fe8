/* Feeds a packed trace to a Copilot monitor. Writes the nanoseconds, then each alarm's step and trigger.
   The benchmark defines INPUTS(X) as X(type, name)... and TRIGGERS(X) as X(index)... */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void step(void);

#define DECLARE(type, name) type in_##name;
#define PACKED_SIZE(type, name) +sizeof(type)
#define UNPACK(type, name) memcpy(&trace[i].in_##name, next, sizeof(type)), next += sizeof(type);
#define FEED(type, name) in_##name = trace[i].in_##name;
#define HANDLER(index) void raise_##index(void) { record(index); }

INPUTS(DECLARE)
struct event { INPUTS(DECLARE) };
struct alarm { uint64_t step, trigger; };

static struct alarm *alarms;
static size_t count, capacity;
static uint64_t current_step;

static void *checked(void *pointer) {
    if (!pointer) { perror("driver"); exit(2); }
    return pointer;
}

/* Touches the memory, so that the timed loop has no page faults. */
__attribute__((cold, noinline)) static void reserve(size_t alarm_count) {
    alarms = checked(realloc(alarms, alarm_count * sizeof *alarms));
    memset(alarms + count, 1, (alarm_count - count) * sizeof *alarms);
    capacity = alarm_count;
}

static inline void record(uint64_t trigger) {
    if (count == capacity) reserve(2 * capacity);
    alarms[count++] = (struct alarm){current_step, trigger};
}

TRIGGERS(HANDLER)

/* gcc takes `main` for code that runs once, and would not inline into it. */
__attribute__((hot, noinline, flatten)) static void monitor(const struct event *restrict trace, size_t length) {
    for (size_t i = 0; i < length; i++) {
        current_step = i;
        INPUTS(FEED)
        step();
    }
}

static uint64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * UINT64_C(1000000000) + now.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 4) { fputs("usage: driver TRACE EVENTS EXPECTED_ALARMS\n", stderr); return 2; }
    size_t length = strtoull(argv[2], NULL, 10), packed_size = 0 INPUTS(PACKED_SIZE);
    reserve(strtoull(argv[3], NULL, 10) + 1);
    char *packed = checked(malloc(length * packed_size)), *next = packed;
    if (fread(packed, packed_size, length, checked(fopen(argv[1], "rb"))) != length) {
        fputs("driver: the trace is too short\n", stderr);
        return 2;
    }
    struct event *trace = checked(malloc(length * sizeof *trace));
    for (size_t i = 0; i < length; i++) { INPUTS(UNPACK) }
    /* The other monitors repeat the trace and so find it in the caches. */
    for (int pass = 0; pass < 3; pass++)
        for (size_t at = 0; at < length * sizeof *trace; at += 64) (void)((volatile char *)trace)[at];

    uint64_t start = nanoseconds();
    monitor(trace, length);
    uint64_t elapsed = nanoseconds() - start;

    fwrite(&elapsed, sizeof elapsed, 1, stdout);
    fwrite(alarms, sizeof *alarms, count, stdout);
    return fflush(stdout) == 0 ? 0 : 2;
}
