/* Stands in for the sensors' drivers. The motor labours from 1 s on, and at 3 s its cable breaks. */
#ifndef SIMULATION_H
#define SIMULATION_H

#include <stdbool.h>
#include <stdint.h>

/* Each says whether its sensor has a new value in this millisecond, and then writes that. */
bool read_current(uint32_t millis, uint16_t *milliamperes);
bool read_speed(uint32_t millis, uint16_t *turns);
bool read_temperature(uint32_t millis, int16_t *degrees);

#endif
