/* A monitor through its C interface. subject.rs does the same from Rust. */
#include "subject.h"

void sink(uint64_t when, const char *message);

static subject_monitor monitor;

#ifdef altimeter
#define WHEN(verdict) subject_verdict_step(verdict)
#else
#define WHEN(verdict) subject_verdict_time(verdict)
#endif

static void respond(const subject_verdict *verdict, void *context) {
    (void)context;
    if (subject_is_quiet(verdict)) return;
    for (subject_trigger trigger = 0; trigger < SUBJECT_TRIGGER_COUNT; trigger++) {
        if (subject_alarm(verdict, trigger)) sink(WHEN(verdict), subject_trigger_message(trigger));
    }
    if (subject_has_fault(verdict)) sink(0, NULL);
}

void start(void) { subject_init(&monitor); }

void feed(uint64_t nanos, uint32_t bits) {
#if defined(altimeter)
    const subject_inputs inputs = {(int32_t)(bits % 1024)};
    (void)nanos;
    subject_step(&monitor, &inputs, respond, NULL);
#elif defined(watchdog)
    subject_accept_fix(&monitor, nanos, (uint8_t)bits, respond, NULL);
#elif defined(sensors)
    subject_event event;
    event.has = (subject_presence){bits & 1, bits & 2, bits & 4};
    event.current = (uint16_t)(bits >> 3);
    event.speed = (uint16_t)(bits >> 4);
    event.temperature = (int16_t)(bits >> 17);
    subject_accept(&monitor, nanos, &event, respond, NULL);
#elif defined(requirements)
    const float value = (float)(bits >> 16);
    switch (bits % 4) {
    case 0: subject_accept_roll(&monitor, nanos, value, respond, NULL); break;
    case 1: subject_accept_altitude(&monitor, nanos, value, respond, NULL); break;
    case 2: subject_accept_volts(&monitor, nanos, value, respond, NULL); break;
    default: subject_accept_armed(&monitor, nanos, bits & 4, respond, NULL);
    }
#endif
}

#ifdef altimeter
void advance(uint64_t nanos) { (void)nanos; }
uint64_t next_deadline(void) { return UINT64_MAX; }
#else
void advance(uint64_t nanos) { subject_advance(&monitor, nanos, respond, NULL); }
uint64_t next_deadline(void) { return subject_next_deadline(&monitor); }
#endif
