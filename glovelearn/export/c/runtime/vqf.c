#include "vqf.h"

#define VQF_REST_SECONDS 1.5f
#define VQF_REST_ACC 0.5f /* m/s^2 by which the acceleration may vary at rest */
#define VQF_LARGEST_BIAS (2 * GL_DEGREE)
/* Variances of the bias, in (0.01 deg/s)^2: at first, and where it settles in motion and at rest. */
#define VQF_FIRST_VARIANCE 2500.0f
#define VQF_MOTION_VARIANCE 100.0f
#define VQF_REST_VARIANCE 9.0f
#define VQF_VARIANCE_PER_SECOND 1.0f
#define VQF_VERTICAL_WEIGHT 1e-4f /* motion shows no bias about the vertical, which is slowly forgotten */
#define VQF_STRENGTH_TOLERANCE 0.1f /* as a share */
#define VQF_DIP_TOLERANCE (10 * GL_DEGREE)
#define VQF_UNDISTURBED_SECONDS 0.5f
/* A steady field becomes the reference once the sensor has turned in it for so long, at least so fast. */
#define VQF_NEW_FIELD_SECONDS 20.0f
#define VQF_FIRST_FIELD_SECONDS 5.0f
#define VQF_NEW_FIELD_RATE (20 * GL_DEGREE)
/* A disturbed field is ignored for so long, and then followed so many times more slowly. */
#define VQF_REJECTION_SECONDS 60.0f
#define VQF_REJECTION_FACTOR 2.0f

/* Filters `values` in place. */
GL_LOCAL void vqf_smooth(const gl_vqf_low_pass *filter, int32_t *frames, float *state, float *values, int count)
{
    int opening = *frames < filter->opening_frames;
    *frames += opening;
    for (int i = 0; i < count; i++, state += 2) {
        /* The second float is the settled output, so the filter takes over from the mean. */
        if (opening) values[i] = state[1] += (values[i] - state[1]) / (float)*frames;
        else values[i] = gl_filter_value(&filter->cascade, state, values[i]);
    }
}

/* Smooths `reading` into `smooth`, and tells whether it lies within `limit` of that. */
GL_LOCAL int vqf_is_steady(const gl_vqf *own, int32_t *frames, float *state, const float *reading, float limit,
                           float *smooth)
{
    float deviation[3];
    gl_copy(reading, 3, smooth);
    vqf_smooth(&own->rest, frames, state, smooth, 3);
    for (int i = 0; i < 3; i++) deviation[i] = reading[i] - smooth[i];
    return gl_length(deviation) < limit;
}

GL_LOCAL void vqf_follow_gyro(const gl_vqf *own, gl_vqf_state *state, const float *gyr)
{
    float rate[3], turn[4];
    int steady = vqf_is_steady(own, &state->gyr_frames, state->gyr_state, gyr, own->rest_rate, state->smooth_gyr);
    for (int i = 0; i < 3; i++) {
        if (!steady || fabsf(state->smooth_gyr[i]) > VQF_LARGEST_BIAS) state->rest_seconds = 0;
        rate[i] = gyr[i] - state->bias[i];
    }
    gl_turn(rate, own->period, turn);
    gl_multiply(state->gyro_q, turn, state->gyro_q);
    gl_normalize(state->gyro_q);
}

/* The noise of a measurement at which the Kalman filter's variance settles at `variance`. */
GL_LOCAL float vqf_noise_for(const gl_vqf *own, float variance)
{
    return variance * variance / (VQF_VARIANCE_PER_SECOND * own->period) + variance;
}

/* At rest the bias is the gyro's reading. In motion it is what the correction of the tilt, `up`, has to undo. */
GL_LOCAL void vqf_learn_bias(const gl_vqf *own, gl_vqf_state *state, const float *up)
{
    float q[4], smooth[11], change[3] = {0};
    int at_rest = state->rest_seconds >= VQF_REST_SECONDS;
    /* The rotation matrix and the bias in the world's level axes, delayed as the acceleration is. */
    gl_multiply(state->tilt_q, state->gyro_q, q);
    gl_matrix(q, smooth);
    for (int i = 0; i < 2; i++) smooth[9 + i] = gl_dot(smooth + 3 * i, state->bias, 3);
    vqf_smooth(&own->gravity, &state->bias_frames, state->bias_state, smooth, 11);
    const float in_motion[3] = {smooth[9] - up[1] / own->period, smooth[10] + up[0] / own->period, 0};
    for (int i = 0; i < 9; i += 4)
        if (state->bias_covariance[i] < VQF_FIRST_VARIANCE)
            state->bias_covariance[i] += VQF_VARIANCE_PER_SECOND * own->period;
    for (int i = 0; i < 3; i++) {
        float *row = smooth + 3 * i, noise = vqf_noise_for(own, at_rest ? VQF_REST_VARIANCE : VQF_MOTION_VARIANCE);
        for (int j = 0; at_rest && j < 3; j++) row[j] = i == j ? 1.0f : 0.0f;
        if (!at_rest && i == 2) noise /= VQF_VERTICAL_WEIGHT;
        float error = (at_rest ? state->smooth_gyr[i] : in_motion[i]) - gl_dot(row, state->bias, 3);
        gl_observe(change, state->bias_covariance, row, gl_clip(error, VQF_LARGEST_BIAS), noise);
    }
    for (int i = 0; i < 3; i++) state->bias[i] = gl_clip(state->bias[i] + change[i], VQF_LARGEST_BIAS);
}

GL_LOCAL void vqf_correct_tilt(const gl_vqf *own, gl_vqf_state *state, const float *acc)
{
    float up[3], correction[4] = {0, 1, 0, 0};
    int steady = vqf_is_steady(own, &state->acc_frames, state->acc_state, acc, VQF_REST_ACC, up);
    state->rest_seconds = steady ? state->rest_seconds + own->period : 0;
    gl_rotate(state->gyro_q, acc, up);
    vqf_smooth(&own->gravity, &state->gravity_frames, state->gravity_state, up, 3);
    gl_rotate(state->tilt_q, up, up);
    float size = gl_max(gl_length(up), FLT_MIN);
    for (int i = 0; i < 3; i++) up[i] /= size;
    float scalar = sqrtf(gl_max(up[2] + 1, 0) / 2);
    if (scalar > 1e-6f) { /* else it is upside down */
        correction[0] = scalar;
        correction[1] = up[1] / (2 * scalar);
        correction[2] = -up[0] / (2 * scalar);
    }
    gl_multiply(correction, state->tilt_q, state->tilt_q);
    gl_normalize(state->tilt_q);
    vqf_learn_bias(own, state, up);
}

GL_LOCAL int vqf_fields_agree(const float *field, const float *known)
{
    return fabsf(field[0] - known[0]) < VQF_STRENGTH_TOLERANCE * known[0]
        && fabsf(field[1] - known[1]) < VQF_DIP_TOLERANCE;
}

GL_LOCAL void vqf_watch_field(const gl_vqf *own, gl_vqf_state *state, const float *mag)
{
    float field[2] = {gl_length(mag), -asinf(gl_clip(mag[2] / gl_length(mag), 1))};
    vqf_smooth(&own->field, &state->field_frames, state->field_state, field, 2);
    if (!vqf_fields_agree(field, state->reference)) {
        state->undisturbed_seconds = 0;
        state->disturbed = 1;
    } else if ((state->undisturbed_seconds += own->period) >= VQF_UNDISTURBED_SECONDS) {
        state->disturbed = 0;
        for (int i = 0; i < 2; i++) state->reference[i] += own->reference_gain * (field[i] - state->reference[i]);
    }
    if (!vqf_fields_agree(field, state->candidate)) {
        state->candidate_seconds = 0;
        gl_copy(field, 2, state->candidate);
        return;
    }
    if (gl_length(state->smooth_gyr) >= VQF_NEW_FIELD_RATE) state->candidate_seconds += own->period;
    for (int i = 0; i < 2; i++) state->candidate[i] += own->reference_gain * (field[i] - state->candidate[i]);
    float needed = state->reference[0] == 0 ? VQF_FIRST_FIELD_SECONDS : VQF_NEW_FIELD_SECONDS;
    if (state->disturbed && state->candidate_seconds >= needed) {
        gl_copy(state->candidate, 2, state->reference);
        state->disturbed = 0;
        state->undisturbed_seconds = VQF_UNDISTURBED_SECONDS;
    }
}

/* `q` is the orientation without a heading. */
GL_LOCAL void vqf_correct_heading(const gl_vqf *own, gl_vqf_state *state, const float *q, const float *mag)
{
    float field[3], gain = own->heading_gain;
    gl_rotate(q, mag, field);
    vqf_watch_field(own, state, field);
    if (!state->disturbed) {
        state->rejected_seconds = gl_max(state->rejected_seconds - VQF_REJECTION_FACTOR * own->period, 0);
    } else if (state->rejected_seconds <= VQF_REJECTION_SECONDS) {
        state->rejected_seconds += own->period;
        gain = 0;
    } else {
        gain /= VQF_REJECTION_FACTOR;
    }
    /* At first the heading is the mean of all frames so far: gains of 1, 1/2, 1/3 and so on. */
    gain = gl_max(gain, state->opening_gain);
    state->opening_gain /= state->opening_gain + 1;
    if (state->opening_gain * own->tau_mag < own->period) state->opening_gain = 0;
    float difference = atan2f(field[0], field[1]) - state->heading;
    state->heading += gain * (difference - 2 * GL_PI * gl_whole_turns(difference));
    state->heading -= 2 * GL_PI * gl_whole_turns(state->heading);
}

void gl_vqf_reset(const void *filter, int sensor)
{
    const gl_vqf *own = filter;
    gl_vqf_state *state = own->states + sensor;
    *state = (gl_vqf_state){.disturbed = 1, .rejected_seconds = VQF_REJECTION_SECONDS, .opening_gain = 1};
    state->gyro_q[0] = state->tilt_q[0] = 1;
    for (int i = 0; i < 9; i += 4) state->bias_covariance[i] = VQF_FIRST_VARIANCE;
}

void gl_vqf_start(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_vqf *own = filter;
    gl_readings first = *readings;
    float bias[3];
    gl_copy(own->states[sensor].bias, 3, bias);
    gl_vqf_reset(filter, sensor);
    gl_copy(bias, 3, own->states[sensor].bias);
    first.seconds = 0;
    gl_vqf_update(filter, sensor, &first, q);
}

void gl_vqf_update(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_vqf *own = filter;
    gl_vqf_state *state = own->states + sensor;
    float gyr[3];
    /* VQF takes even steps, so it is given the rate that makes the true turn in one of them. */
    for (int i = 0; i < 3; i++) gyr[i] = readings->gyr[i] * (readings->seconds / own->period);
    vqf_follow_gyro(own, state, gyr);
    if (gl_length(readings->acc) > 0) vqf_correct_tilt(own, state, readings->acc);
    gl_multiply(state->tilt_q, state->gyro_q, q);
    if (gl_length(readings->mag) > 0) vqf_correct_heading(own, state, q, readings->mag);
    gl_turn_heading(q, state->heading, q);
}
