#include "ekf.h"

#define EKF_FIRST_VARIANCE 1e4f /* large, so that the frames after the first are averaged */
/* The disturbances at which a gated update has half its weight. */
#define EKF_ACC_TOLERANCE 2.0f    /* m/s^2 of linear acceleration */
#define EKF_FIELD_TOLERANCE 0.05f /* of the field's strength */
#define EKF_DISTURBANCE_SECONDS 0.5f
#define EKF_FIELD_SECONDS 60.0f /* a field that lasts about this long becomes the reference */
#define EKF_REST_RATE (2 * GL_DEGREE)
#define EKF_REST_ACC 0.5f
#define EKF_REST_SECONDS 1.5f

GL_LOCAL float squared(float value)
{
    return value * value;
}

GL_LOCAL void ekf_learn_bias(gl_ekf_state *state, const float *gyr, float seconds)
{
    int moves = gl_length(gyr) > EKF_REST_RATE || state->acc_disturbance > squared(EKF_REST_ACC);
    state->rest_seconds = moves ? 0 : state->rest_seconds + seconds;
    for (int i = 0; state->rest_seconds > EKF_REST_SECONDS && i < 3; i++)
        state->bias[i] += (gyr[i] - state->bias[i]) * gl_min(seconds / (2 * EKF_REST_SECONDS), 1);
}

GL_LOCAL void ekf_observe_gravity(const gl_ekf *own, gl_ekf_state *state, const gl_readings *in, float *error)
{
    float acc[3], variance = squared(own->tau_acc) / in->seconds;
    gl_rotate(state->q, in->acc, acc);
    if (own->gated) {
        /* A running mean: weighting single frames would keep a swing from averaging out. */
        float off = squared(acc[0]) + squared(acc[1]) + squared(acc[2] - GL_GRAVITY);
        state->acc_disturbance += (off - state->acc_disturbance) * gl_min(in->seconds / EKF_DISTURBANCE_SECONDS, 1);
        variance *= 1 + state->acc_disturbance / squared(EKF_ACC_TOLERANCE);
        ekf_learn_bias(state, in->gyr, in->seconds);
    }
    gl_observe(error, state->covariance, (const float[]){1, 0, 0}, acc[1] / GL_GRAVITY, variance);
    gl_observe(error, state->covariance, (const float[]){0, 1, 0}, -acc[0] / GL_GRAVITY, variance);
}

GL_LOCAL void ekf_observe_field(const gl_ekf *own, gl_ekf_state *state, const gl_readings *in, float *error)
{
    float field[3], north = state->north, up = state->up, seconds = in->seconds;
    gl_rotate(state->q, in->mag, field);
    if (!own->gated) {
        float variance = squared(own->tau_mag * north) / seconds + 1e-12f * squared(up);
        gl_observe(error, state->covariance, (const float[]){0, -up, north}, field[0], variance);
        gl_observe(error, state->covariance, (const float[]){up, 0, 0}, field[1] - north, variance);
        gl_observe(error, state->covariance, (const float[]){-north, 0, 0}, field[2] - up, variance);
        return;
    }
    float level = sqrtf(squared(field[0]) + squared(field[1]));
    float off = (squared(level - north) + squared(field[2] - up)) / (squared(north) + squared(up));
    off /= squared(EKF_FIELD_TOLERANCE);
    state->field_disturbance += (off - state->field_disturbance) * gl_min(seconds / EKF_DISTURBANCE_SECONDS, 1);
    state->field_seconds = gl_min(state->field_seconds + seconds, EKF_FIELD_SECONDS);
    state->north += (level - north) * seconds / state->field_seconds;
    state->up += (field[2] - up) * seconds / state->field_seconds;
    float variance = squared(own->tau_mag) / seconds * (1 + squared(gl_max(off, state->field_disturbance)));
    /* Heading alone, so that a disturbed field cannot tilt the estimate. */
    gl_observe(error, state->covariance, (const float[]){0, 0, 1}, atan2f(field[0], field[1]), variance);
}

void gl_ekf_reset(const void *filter, int sensor)
{
    const gl_ekf *own = filter;
    own->states[sensor] = (gl_ekf_state){.q = {1, 0, 0, 0}};
}

void gl_ekf_start(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_ekf *own = filter;
    gl_ekf_state *state = own->states + sensor;
    float field[3];
    gl_first_orientation(readings, q);
    gl_copy(q, 4, state->q);
    for (int i = 0; i < 9; i++) state->covariance[i] = i % 4 ? 0 : EKF_FIRST_VARIANCE;
    gl_rotate(q, readings->mag, field);
    state->north = field[1];
    state->up = field[2];
    state->field_seconds = state->acc_disturbance = state->field_disturbance = 0;
}

void gl_ekf_update(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_ekf *own = filter;
    gl_ekf_state *state = own->states + sensor;
    if (readings->seconds > 0) {
        float rate[3], turn[4], error[3] = {0};
        for (int i = 0; i < 3; i++) rate[i] = readings->gyr[i] - state->bias[i];
        gl_turn(rate, readings->seconds, turn);
        gl_multiply(state->q, turn, state->q);
        for (int i = 0; i < 9; i += 4) state->covariance[i] += readings->seconds;
        if (gl_length(readings->acc) > 0) ekf_observe_gravity(own, state, readings, error);
        if (gl_length(readings->mag) > 0) ekf_observe_field(own, state, readings, error);
        gl_multiply((const float[]){1, error[0] / 2, error[1] / 2, error[2] / 2}, state->q, state->q);
        gl_normalize(state->q);
    }
    gl_copy(state->q, 4, q);
}
