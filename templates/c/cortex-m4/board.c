/* QEMU's Cortex-M4: the start-up code, a tick each millisecond, and output by semihosting. */
#include "board.h"

#include <string.h>

#define CORE_HERTZ 25000000
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)

enum { OPEN = 0x01, WRITE = 0x05, EXIT = 0x18 };
enum { EXIT_SUCCEEDED = 0x20026, EXIT_FAILED = 0x20023 };

extern char data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];
int main(void);

static volatile uint32_t ticks = FIRST_READING;
static uintptr_t console;

static uintptr_t ask_debugger(uintptr_t operation, uintptr_t argument) {
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

uint32_t board_read_counter(void) { return ticks; }

/* A tick that comes just before `wfi` is seen one tick later. */
void board_sleep(void) { __asm__ volatile("wfi"); }

void board_print(const char *text) {
    const uintptr_t request[] = {console, (uintptr_t)text, strlen(text)};
    ask_debugger(WRITE, (uintptr_t)request);
}

static void on_tick(void) { ticks++; }

static void on_fault(void) {
    for (;;) ask_debugger(EXIT, EXIT_FAILED);
}

void on_reset(void) {
    const uintptr_t standard_output[] = {(uintptr_t)":tt", 4, 3};

    COPROCESSOR_ACCESS |= 0xFu << 20; /* turns the FPU on */
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    console = ask_debugger(OPEN, (uintptr_t)standard_output);
    SYSTICK_RELOAD = CORE_HERTZ / COUNTER_HERTZ - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = 7; /* counts the core's cycles, and interrupts */
    for (;;) ask_debugger(EXIT, main() == 0 ? EXIT_SUCCEEDED : EXIT_FAILED);
}

__attribute__((section(".handlers"), used)) static void (*const handlers[])(void) = {
    [0] = on_reset, [1] = on_fault, [2] = on_fault, [14] = on_tick,
};
