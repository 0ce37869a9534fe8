/* The PC as a board. Its time passes only when the program sleeps, so nothing waits. */
#include "board.h"

#include <stdio.h>

static uint32_t ticks = FIRST_READING;

uint32_t board_read_counter(void) { return ticks; }

void board_sleep(void) { ticks++; }

void board_print(const char *text) { fputs(text, stdout); }
