#include "drone.h"
#include "steps.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#define SECOND UINT64_C(1000000000)

static drone_monitor drone;
static steps_monitor steps;

static void count(const drone_verdict *verdict, void *context) {
    (void)verdict;
    ++*(int *)context;
}

static void a_monitor_must_be_there_and_started(void) {
    int verdicts = 0;
    drone_parameters parameters;
    assert(drone_init(NULL) == DRONE_NULL_POINTER);
    assert(drone_advance(NULL, SECOND, count, &verdicts) == DRONE_NULL_POINTER);
    assert(drone_advance(&drone, SECOND, count, &verdicts) == DRONE_NOT_READY);
    assert(drone_accept_peer(&drone, SECOND, 1, count, &verdicts) == DRONE_NOT_READY);
    assert(!drone_advance_once(&drone, SECOND, count, &verdicts));
    assert(drone_get_parameters(&drone, &parameters) == DRONE_NOT_READY);
    assert(drone_next_deadline(&drone) == DRONE_NO_DEADLINE && drone_next_deadline(NULL) == DRONE_NO_DEADLINE);
    assert(!drone_is_active(NULL, DRONE_TRIGGER_HAS_MODE) && drone_is_waiting(NULL, DRONE_TRIGGER_HAS_MODE));
    assert(!drone_is_waiting(&drone, DRONE_TRIGGER_COUNT) && verdicts == 0);
}

static void a_refused_call_changes_nothing(void) {
    static drone_monitor before;
    int verdicts = 0;
    const drone_state state = {{DRONE_MODE_HOLD, 3}, true};
    drone_init(&drone);
    memcpy(&before, &drone, sizeof drone);
    assert(drone_accept(&drone, SECOND, NULL, count, &verdicts) == DRONE_NULL_POINTER);
    assert(drone_accept_state(&drone, SECOND, NULL, count, &verdicts) == DRONE_NULL_POINTER);
    assert(drone_accept_mode(&drone, SECOND, 1, count, &verdicts) == DRONE_NO_VARIANT);
    assert(drone_accept_state(&drone, SECOND, &state, count, &verdicts) == DRONE_NO_VARIANT);
    assert(verdicts == 0 && memcmp(&before, &drone, sizeof drone) == 0);
}

static void without_a_callback_the_monitor_still_runs(void) {
    drone_init(&drone);
    assert(drone_next_deadline(&drone) <= SECOND / 2);
    assert(drone_advance(&drone, SECOND, NULL, NULL) == DRONE_OK);
    assert(drone_is_active(&drone, DRONE_TRIGGER_HAS_MODE) && drone_is_waiting(&drone, DRONE_TRIGGER_AT_HOME));
}

static void note_truth(const drone_verdict *verdict, void *context) {
    drone_output_is_other(verdict, context);
    drone_output_is_armed(verdict, context);
}

static void any_byte_is_a_bool_and_any_number_an_open_enum(void) {
    drone_state state = {{DRONE_MODE_GROUND, DRONE_MODE_HOLD}, false};
    bool truth = false;
    drone_init(&drone);
    assert(drone_accept_link(&drone, 0, 77, note_truth, &truth) == DRONE_OK && truth);
    assert(drone_accept_link(&drone, 0, DRONE_LINK_DOWN, note_truth, &truth) == DRONE_OK && !truth);
    memset(&state.armed, 2, 1);
    assert(drone_accept_state(&drone, 0, &state, note_truth, &truth) == DRONE_OK && truth);
}

static void call_again(const drone_verdict *verdict, void *context) {
    (void)verdict;
    *(drone_status *)context = drone_accept_peer(&drone, 0, 1, call_again, context);
}

static void a_callback_cannot_enter_its_monitor(void) {
    drone_status inner = DRONE_OK;
    drone_init(&drone);
    assert(drone_accept_peer(&drone, 0, 1, call_again, &inner) == DRONE_OK && inner == DRONE_NOT_READY);
    assert(drone_accept_peer(&drone, 0, 1, NULL, NULL) == DRONE_OK);
}

static void null_reads_as_nothing(void) {
    char text[4] = "old";
    assert(drone_is_quiet(NULL) && !drone_alarm(NULL, 0) && !drone_has_fault(NULL) && drone_verdict_time(NULL) == 0);
    assert(!drone_output_total(NULL, NULL) && !drone_alarm_key(NULL, 0, NULL));
    assert(drone_alarm_trigger(NULL) == DRONE_TRIGGER_COUNT && drone_alarm_time(NULL) == 0);
    assert(drone_alarm_text(NULL, text, sizeof text) == 0 && text[0] == 0 && drone_fault_stream(NULL, NULL, 9) == 0);
    drone_each_alarm(NULL, NULL, NULL);
}

static void triggers_have_their_labels(void) {
    assert(strcmp(drone_trigger_name(DRONE_TRIGGER_HAS_MODE), "has_mode") == 0);
    assert(strcmp(drone_trigger_id(DRONE_TRIGGER_HAS_MODE), "FIX-1") == 0);
    assert(strcmp(drone_trigger_message(DRONE_TRIGGER_HAS_MODE), "No mode.") == 0);
    assert(drone_trigger_severity(DRONE_TRIGGER_HAS_MODE) == DRONE_SEVERITY_CRITICAL);
    assert(drone_trigger_severity(DRONE_TRIGGER_AT_HOME) == DRONE_SEVERITY_ERROR);
    assert(drone_trigger_code(DRONE_TRIGGER_HAS_MODE) == 17 && drone_trigger_code(DRONE_TRIGGER_IS_AT) == 2);
    assert(*drone_trigger_message(DRONE_TRIGGER_COUNT) == 0 && drone_trigger_code(UINT32_MAX) == 0);
    assert(steps_trigger_delay(STEPS_TRIGGER_DOWN_SOON) == 1 && STEPS_POSTFIX_LEN == 1 && STEPS_DELAY_LOWEST == 0);
}

static void check_details(const drone_raised *alarm, void *context) {
    char text[32];
    drone_value value;
    assert(drone_alarm_key(alarm, 0, &value) && value.kind == DRONE_KIND_UINT && value.as_uint == 7);
    assert(!drone_alarm_key(alarm, 1, &value) && !drone_alarm_argument(alarm, 3, &value));
    assert(drone_alarm_argument(alarm, 1, &value) && value.kind == DRONE_KIND_FLOAT && value.as_float == 1.5);
    assert(drone_alarm_argument(alarm, 2, &value) && value.kind == DRONE_KIND_BOOL && value.as_uint == 1);
    assert(drone_alarm_text(alarm, text, sizeof text) == 18 && strcmp(text, "7 is at 1.5, true.") == 0);
    assert(drone_alarm_text(alarm, text, 5) == 18 && strcmp(text, "7 is") == 0);
    assert(drone_alarm_text(alarm, text, 0) == 18 && text[0] == '7');
    ++*(int *)context;
}

static void visit_details(const drone_verdict *verdict, void *context) {
    assert(!drone_alarm(verdict, DRONE_TRIGGER_COUNT));
    drone_each_alarm(verdict, NULL, NULL);
    drone_each_alarm(verdict, check_details, context);
}

static void alarms_have_their_keys_and_arguments(void) {
    const drone_event event = {.has = {.peer = true, .level = true}, .peer = 7, .level = 1.5f};
    int alarms = 0;
    drone_init(&drone);
    assert(drone_accept(&drone, 0, &event, visit_details, &alarms) == DRONE_OK && alarms == 1);
}

static void parameters_are_set_together_or_not_at_all(void) {
    drone_parameters parameters;
    char why[32] = "";
    drone_init(&drone);
    assert(drone_default_parameters(NULL) == DRONE_NULL_POINTER && drone_get_parameters(&drone, NULL) == DRONE_NULL_POINTER);
    assert(drone_default_parameters(&parameters) == DRONE_OK && parameters.limit == 50 && parameters.home == DRONE_MODE_HOLD);
    parameters.limit = 100;
    assert(drone_set_parameters(&drone, &parameters, why, sizeof why) == DRONE_OK);
    parameters = (drone_parameters){.limit = 101, .home = DRONE_MODE_GROUND};
    assert(drone_set_parameters(&drone, &parameters, why, sizeof why) == DRONE_OUT_OF_RANGE);
    assert(strcmp(why, "limit must be in 0..=100") == 0);
    parameters = (drone_parameters){.limit = 1, .home = 9};
    assert(drone_set_parameters(&drone, &parameters, why, sizeof why) == DRONE_NO_VARIANT && why[0] == 0);
    assert(drone_set_parameters(&drone, NULL, NULL, 0) == DRONE_NULL_POINTER);
    assert(drone_get_parameters(&drone, &parameters) == DRONE_OK && parameters.limit == 100 && parameters.home == DRONE_MODE_HOLD);
}

static void a_clock_counts_across_wraps(void) {
    static drone_clock clock;
    assert(drone_clock_time(&clock, 5) == 0 && drone_clock_time(NULL, 5) == 0 && drone_clock_reading_at(NULL, 5) == 0);
    assert(drone_clock_init(&clock, 8, 1000, 0) == DRONE_OUT_OF_RANGE && drone_clock_init(&clock, 65, 1000, 0) == DRONE_OUT_OF_RANGE);
    assert(drone_clock_init(&clock, 16, 0, 0) == DRONE_OUT_OF_RANGE && drone_clock_init(NULL, 16, 1, 0) == DRONE_NULL_POINTER);
    assert(drone_clock_init(&clock, 24, 32768, 0xFF8000) == DRONE_OK);
    assert(drone_clock_time(&clock, 0x008000) == 2 * SECOND && drone_clock_time(&clock, 0xFFC000) == SECOND / 2);
    assert(drone_clock_reading_at(&clock, 3 * SECOND) == 0x010000);
    assert(drone_clock_reading_at(&clock, DRONE_NO_DEADLINE) == 0x408000);
    assert(drone_clock_has_reached(&clock, 2, 0xFFFFFE) && !drone_clock_has_reached(&clock, 0xFFFFFE, 2));
}

static void check_cells(const steps_verdict *verdict, void *context) {
    int16_t lowest, doubled[100];
    if (steps_output_lowest(verdict, &lowest)) {
        assert(lowest == -3 && steps_output_doubled(verdict, doubled) && doubled[99] == -6 && doubled[0] == 0);
    }
    ++*(int *)context;
}

static void a_trace_ends_once(void) {
    static steps_inputs block[2];
    int verdicts = 0;
    block[0].cells[99] = -3;
    block[1].gear = 2;
    steps_init(&steps);
    assert(steps_step(&steps, NULL, check_cells, &verdicts) == STEPS_NULL_POINTER);
    assert(steps_step(&steps, &block[1], check_cells, &verdicts) == STEPS_NO_VARIANT);
    assert(steps_scan(&steps, block, 2, check_cells, &verdicts) == STEPS_NO_VARIANT);
    assert(steps_scan(&steps, NULL, 2, NULL, NULL) == STEPS_NULL_POINTER && steps_scan(&steps, NULL, 0, NULL, NULL) == STEPS_OK);
    assert(steps_step(&steps, &block[0], check_cells, &verdicts) == STEPS_OK && verdicts == 1);
    assert(steps_finish(&steps, check_cells, &verdicts) == STEPS_OK && verdicts == 2);
    assert(steps_finish(&steps, NULL, NULL) == STEPS_NOT_READY && steps_step(&steps, block, NULL, NULL) == STEPS_NOT_READY);
    assert(steps_init(&steps) == STEPS_OK && steps_step(&steps, block, NULL, NULL) == STEPS_OK);
}

int main(void) {
    a_monitor_must_be_there_and_started();
    a_refused_call_changes_nothing();
    without_a_callback_the_monitor_still_runs();
    any_byte_is_a_bool_and_any_number_an_open_enum();
    a_callback_cannot_enter_its_monitor();
    null_reads_as_nothing();
    triggers_have_their_labels();
    alarms_have_their_keys_and_arguments();
    parameters_are_set_together_or_not_at_all();
    a_clock_counts_across_wraps();
    a_trace_ends_once();
    puts("done");
    return 0;
}
