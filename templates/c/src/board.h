/* What the program needs of its hardware. src/pc.c and cortex-m4/board.c each provide it. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define COUNTER_BITS 32
#define COUNTER_HERTZ 1000
/* The counter wraps after two seconds, so that a mistake about that shows in every run. */
#define FIRST_READING (UINT32_MAX - 2 * COUNTER_HERTZ)

uint32_t board_read_counter(void);
/* Waits for an interrupt. */
void board_sleep(void);
void board_print(const char *text);

#endif
