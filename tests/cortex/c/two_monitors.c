/* Two libraries in one program. Both use Rust's formatting, so each has its own copy of that. */
#include "sensors.h"
#include "tank.h"

#include <stdio.h>

static char text[64];

static void print_tank(const tank_raised *alarm, void *context) {
    (void)context;
    tank_alarm_text(alarm, text, sizeof text);
    puts(text);
}

static void print_sensors(const sensors_raised *alarm, void *context) {
    (void)context;
    sensors_alarm_to_string(alarm, text, sizeof text);
    puts(text);
}

static void on_tank(const tank_verdict *verdict, void *context) { tank_each_alarm(verdict, print_tank, context); }

static void on_sensors(const sensors_verdict *verdict, void *context) { sensors_each_alarm(verdict, print_sensors, context); }

int main(void) {
    tank_monitor tank;
    sensors_monitor sensors;
    return tank_init(&tank) || sensors_init(&sensors) || tank_accept_level(&tank, 0, 1.5f, on_tank, NULL)
        || sensors_advance(&sensors, 1000000000, on_sensors, NULL);
}
