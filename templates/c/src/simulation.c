#include "simulation.h"

#define END 3000

bool read_current(uint32_t millis, uint16_t *milliamperes) {
    *milliamperes = millis < 1000 ? 800 : 2600;
    return millis < END && millis % 10 == 0;
}

bool read_speed(uint32_t millis, uint16_t *turns) {
    *turns = 3000;
    return millis < END && millis % 50 == 5;
}

bool read_temperature(uint32_t millis, int16_t *degrees) {
    *degrees = millis < 2500 ? 60 : 95;
    return millis < END && millis % 500 == 15;
}
