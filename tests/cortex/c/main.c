/* Counts the instructions of each call of a subject, which is subject.c or subject.rs. With `-icount shift=10`, QEMU's
 * clock moves 1,024 ns with each instruction, so SysTick counts them. */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define TICK_MASK 0xFFFFFF
#define CALLS 2000

void start(void);
/* An event or a step, whose inputs are made of `bits`. */
void feed(uint64_t nanos, uint32_t bits);
void advance(uint64_t nanos);
uint64_t next_deadline(void);

static uint32_t reports;

/* A subject calls this for each alarm, and for each verdict with a fault. */
void sink(uint64_t when, const char *message) { reports = reports * 31 + (uint32_t)when + (message ? (uint32_t)*message : 1); }

static void print_number(uint32_t number) {
    const char digit[] = {(char)('0' + number % 10), 0};
    if (number >= 10) print_number(number / 10);
    board_print(digit);
}

/* Prints a line for each quiet call with its instructions, and then a hash of what was reported. */
int main(void) {
    uint32_t random = 1;
    uint64_t nanos = 0;
    SYSTICK_CONTROL = 5;
    SYSTICK_RELOAD = TICK_MASK;
    SYSTICK_VALUE = 0;
    start();
    for (int call = 0; call < CALLS; call++) {
        const uint64_t deadline = next_deadline();
        const uint32_t earlier_reports = reports;
        uint32_t before, ticks;
        random = random * 1664525 + 1013904223;
        nanos += random >> (call % 256 == 255 ? 1 : 7);
        if (nanos >= deadline) {
            nanos = deadline;
            before = SYSTICK_VALUE;
            advance(nanos);
            ticks = before - SYSTICK_VALUE;
        } else {
            before = SYSTICK_VALUE;
            feed(nanos, random >> 8);
            ticks = before - SYSTICK_VALUE;
        }
        /* With a report, most of the call would be the subject's own response. */
        if (reports != earlier_reports) continue;
        print_number(((ticks & TICK_MASK) * 40 + 512) / 1024);
        board_print("\n");
    }
    print_number(reports);
    board_print("\n");
    return 0;
}
