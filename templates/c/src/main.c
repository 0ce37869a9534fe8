/* A control loop that gives the monitor each new sample, and the time. */
#include "board.h"
#include "sensors.h"
#include "simulation.h"

static sensors_monitor monitor;

/* A `printf` would bring a heap with it. */
static void print_number(uint64_t number) {
    char digits[21] = {0};
    char *first = &digits[20];
    do {
        *--first = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    board_print(first);
}

static void respond(const sensors_verdict *verdict, void *context) {
    bool *is_running = context;
    if (sensors_is_quiet(verdict)) return;

    for (sensors_trigger trigger = 0; trigger < SENSORS_TRIGGER_COUNT; trigger++) {
        if (!sensors_alarm(verdict, trigger)) continue;
        print_number(sensors_verdict_time(verdict) / 1000000);
        board_print(" ms: ");
        board_print(sensors_trigger_message(trigger));
        if (sensors_trigger_severity(trigger) == SENSORS_SEVERITY_CRITICAL) {
            board_print(" Cutting the power.\n");
            *is_running = false;
        } else {
            board_print(" Backing off.\n");
        }
    }
    if (sensors_has_fault(verdict)) board_print("The monitor has a fault.\n");
}

int main(void) {
    sensors_clock clock;
    uint64_t last = UINT64_MAX;
    bool is_running = true;

    /* The monitor's time 0 is now, whatever the counter shows. */
    if (sensors_clock_init(&clock, COUNTER_BITS, COUNTER_HERTZ, board_read_counter()) != SENSORS_OK) return 1;
    if (sensors_init(&monitor) != SENSORS_OK) return 1;

    for (; is_running; board_sleep()) {
        const uint64_t now = sensors_clock_time(&clock, board_read_counter());
        const uint32_t millis = (uint32_t)(now / 1000000);
        uint16_t current, speed;
        int16_t temperature;

        if (now == last) continue;
        last = now;
        if (read_current(millis, &current)) sensors_accept_current(&monitor, now, current, respond, &is_running);
        if (read_speed(millis, &speed)) sensors_accept_speed(&monitor, now, speed, respond, &is_running);
        if (read_temperature(millis, &temperature)) {
            sensors_accept_temperature(&monitor, now, temperature, respond, &is_running);
        }
        /* Without this, no alarm would come while all sensors are silent. */
        sensors_advance(&monitor, now, respond, &is_running);
    }
    return 0;
}
