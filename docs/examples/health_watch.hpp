#pragma once

#include "health.h"

/// The monitor of health.lola, on a clock of microseconds that began before it. Use it from one thread.
class HealthWatch {
public:
    using Report = void (*)(health_trigger);

    HealthWatch(uint64_t now, Report report) : report_(report) {
        health_clock_init(&clock_, 64, 1000000, now);
        health_init(&monitor_);
    }

    void fix(uint64_t now, uint8_t value) { health_accept_fix(&monitor_, nanos(now), value, respond, this); }
    void volts(uint64_t now, float value) { health_accept_volts(&monitor_, nanos(now), value, respond, this); }

    /// Takes the deadlines up to `now`, and returns when the next one is due.
    uint64_t advance(uint64_t now) {
        health_advance(&monitor_, nanos(now), respond, this);
        return health_clock_reading_at(&clock_, health_next_deadline(&monitor_));
    }

private:
    uint64_t nanos(uint64_t micros) { return health_clock_time(&clock_, micros); }

    static void respond(const health_verdict *verdict, void *self) {
        for (health_trigger trigger = 0; trigger < HEALTH_TRIGGER_COUNT; trigger++) {
            if (health_alarm(verdict, trigger)) static_cast<HealthWatch *>(self)->report_(trigger);
        }
    }

    health_monitor monitor_;
    health_clock clock_;
    Report report_;
};
