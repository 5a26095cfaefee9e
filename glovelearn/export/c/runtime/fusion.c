#include "fusion.h"

/* Seconds between frames past which the motion in between is unknown. */
#define LONGEST_STEP 0.25f
/* No sensor reads this much, and the filters' sums of squares would overflow. */
#define LARGEST_READING 1e9f
/* Seconds for which each kind of reading may be absent before it counts as lost. */
#define LONGEST_BRIDGE {0.1f, 0.25f, 0.5f}

GL_LOCAL void reset_sensor(const gl_fuse *own, int sensor)
{
    own->states[sensor] = (gl_fused_sensor){.q = {1, 0, 0, 0}, .offset = {1, 0, 0, 0}};
    own->method.reset(own->method.filter, sensor);
}

void gl_fuse_reset(const gl_stage *stage)
{
    const gl_fuse *own = stage->settings;
    for (int sensor = 0; sensor < own->sensors.count; sensor++) reset_sensor(own, sensor);
}

GL_LOCAL int is_repeat(const float *vector, const float *last)
{
    return vector[0] == last[0] && vector[1] == last[1] && vector[2] == last[2];
}

/* Takes in the nine `raw` values, or carries the readings before them on. Returns 0 if the gyro is lost. */
GL_LOCAL int bridge(const gl_fuse *own, gl_fused_sensor *state, const float *raw, float seconds)
{
    const float longest[3] = LONGEST_BRIDGE;
    /* A sensor that has left its bus reads zero throughout, whereas a zero gyro alone is a reading. */
    int silent = raw[3] == 0 && raw[4] == 0 && raw[5] == 0, has_gyro = 1;
    for (int kind = GL_GYR; kind <= GL_MAG; kind++, raw += 3) {
        float size = gl_length(raw), *carried = state->carried[kind], back[4];
        int present = size < LARGEST_READING && (size > 0 || (kind == GL_GYR && !silent));
        int in_time = state->ages[kind] + seconds <= gl_max(longest[kind], 1.5f * own->period) + 1e-6f;
        /* A slower magnetometer repeats its last sample, which lags as the sensor turns. */
        int stale = own->method.skips_repeats && kind == GL_MAG && in_time && is_repeat(raw, state->last[kind]);
        if (present && !(stale && state->has_mag)) {
            state->ages[kind] = 0;
            gl_copy(raw, 3, state->last[kind]);
            gl_copy(raw, 3, carried);
            continue;
        }
        state->ages[kind] += seconds;
        if (!in_time) {
            gl_fill(carried, 3, 0);
            if (kind == GL_GYR) has_gyro = state->has_acc = state->has_mag = 0;
        } else if (kind != GL_GYR && gl_length(carried) > 0) {
            gl_turn(state->carried[GL_GYR], -seconds, back);
            gl_rotate(back, carried, carried);
        }
    }
    return has_gyro;
}

/* After a fresh start at `q`, keeps the quaternion's sign, and the heading if there is no field to give it. */
GL_LOCAL void join_restart(gl_fused_sensor *state, const float *q)
{
    gl_copy(q, 4, state->offset);
    gl_conjugate(state->offset);
    gl_multiply(state->q, state->offset, state->offset);
    gl_fill(state->offset + 1, state->has_mag ? 3 : 2, 0);
    gl_normalize(state->offset);
}

GL_LOCAL void follow_sensor(const gl_fuse *own, int sensor, const float *raw, float seconds)
{
    gl_fused_sensor *state = own->states + sensor;
    gl_readings readings;
    float q[4];
    if (seconds > gl_max(LONGEST_STEP, 3 * own->period)) {
        seconds = 0;
        state->has_acc = state->has_mag = 0;
        for (int kind = GL_GYR; kind <= GL_MAG; kind++) gl_fill(state->carried[kind], 3, 0);
    }
    if (!bridge(own, state, raw, seconds)) return;
    readings.seconds = seconds;
    gl_copy(state->carried[GL_GYR], 3, readings.gyr);
    gl_copy(state->carried[GL_ACC], 3, readings.acc);
    gl_copy(state->carried[GL_MAG], 3, readings.mag);
    int has_mag = gl_length(readings.mag) > 0, has_acc = state->ages[GL_ACC] == 0 && gl_length(readings.acc) > 0;
    /* A slow magnetometer's first sample may come late, and is worth a second start. */
    if (!state->has_mag && has_acc && (has_mag || !state->has_acc)) {
        state->has_acc = 1;
        state->has_mag = (uint8_t)has_mag;
        own->method.start(own->method.filter, sensor, &readings, q);
        if (state->running) join_restart(state, q);
        state->running = 1;
    } else {
        if (!state->has_mag) gl_fill(readings.mag, 3, 0);
        own->method.update(own->method.filter, sensor, &readings, q);
    }
    gl_multiply(state->offset, q, state->q);
    /* Absurd readings must not spoil the rest of a stream. */
    if (!gl_all_finite(state->q, 4)) reset_sensor(own, sensor);
}

void gl_fuse_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_fuse *own = stage->settings;
    float filled[GL_WIDEST], raw[9];
    gl_copy(in, stage->source->width, filled);
    for (int sensor = 0; sensor < own->sensors.count; sensor++) {
        const int32_t *columns = own->sensors.at + 9 * sensor;
        for (int i = 0; i < 9; i++) raw[i] = columns[i] < 0 ? 0 : in[columns[i]];
        follow_sensor(own, sensor, raw, stage->seconds);
        for (int i = 0; i < 9; i++)
            if (columns[i] >= 0) filled[columns[i]] = own->states[sensor].last[i / 3][i % 3];
        gl_copy(own->states[sensor].q, 4, out + own->kept.count + 4 * sensor);
    }
    gl_gather(filled, own->kept.at, own->kept.count, out);
}

void gl_first_orientation(const gl_readings *readings, float *q)
{
    const float *acc = readings->acc;
    float field[3];
    q[0] = gl_length(acc) + acc[2];
    q[1] = acc[1];
    q[2] = -acc[0];
    q[3] = 0;
    if (gl_dot(q, q, 4) == 0) q[1] = 1; /* exactly upside down */
    gl_normalize(q);
    if (gl_length(readings->mag) == 0) return;
    gl_rotate(q, readings->mag, field);
    gl_turn_heading(q, atan2f(field[0], field[1]), q);
}

void gl_observe(float *estimate, float *covariance, const float *row, float measured, float variance)
{
    float spread[3];
    for (int i = 0; i < 3; i++) spread[i] = gl_dot(covariance + 3 * i, row, 3);
    float weight = 1 / (gl_dot(row, spread, 3) + variance);
    float innovation = (measured - gl_dot(row, estimate, 3)) * weight;
    for (int i = 0; i < 3; i++) {
        estimate[i] += spread[i] * innovation;
        for (int j = 0; j < 3; j++) covariance[3 * i + j] -= spread[i] * spread[j] * weight;
    }
}
