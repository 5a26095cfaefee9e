#include "madgwick.h"

/* Adds J'f to `slope`, for an earth direction (bx, 0, bz) that the sensor sees along `reading`. */
GL_LOCAL void add_gradient(const float *q, const float *reading, float bx, float bz, float *slope)
{
    float w = q[0], x = q[1], y = q[2], z = q[3], size = gl_length(reading);
    float f0 = 2 * bx * (0.5f - y * y - z * z) + 2 * bz * (x * z - w * y) - reading[0] / size;
    float f1 = 2 * bx * (x * y - w * z) + 2 * bz * (w * x + y * z) - reading[1] / size;
    float f2 = 2 * bx * (w * y + x * z) + 2 * bz * (0.5f - x * x - y * y) - reading[2] / size;
    slope[0] += 2 * (-bz * y * f0 + (bz * x - bx * z) * f1 + bx * y * f2);
    slope[1] += 2 * (bz * z * f0 + (bx * y + bz * w) * f1 + (bx * z - 2 * bz * x) * f2);
    slope[2] += 2 * ((-2 * bx * y - bz * w) * f0 + (bx * x + bz * z) * f1 + (bx * w - 2 * bz * y) * f2);
    slope[3] += 2 * ((bz * x - 2 * bx * z) * f0 + (bz * y - bx * w) * f1 + bx * x * f2);
}

void gl_madgwick_reset(const void *filter, int sensor)
{
    const gl_madgwick *own = filter;
    gl_turn_heading((const float[]){1, 0, 0, 0}, -GL_PI / 2, own->states[sensor].q);
}

void gl_madgwick_start(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_madgwick *own = filter;
    gl_first_orientation(readings, q);
    gl_turn_heading(q, -GL_PI / 2, own->states[sensor].q);
}

void gl_madgwick_update(const void *filter, int sensor, const gl_readings *readings, float *q)
{
    const gl_madgwick *own = filter;
    const float *gyr = readings->gyr;
    float *state = own->states[sensor].q, slope[4] = {0}, spin[4], field[3];
    float strength = gl_length(readings->mag);
    if (gl_length(readings->acc) > 0) {
        add_gradient(state, readings->acc, 0, 1, slope);
        if (strength > 0) {
            gl_rotate(state, readings->mag, field);
            add_gradient(state, readings->mag, sqrtf(gl_dot(field, field, 2)) / strength, field[2] / strength, slope);
        }
    }
    /* At the minimum the gradient is rounding error, and has no direction. */
    float steepness = sqrtf(gl_dot(slope, slope, 4)), pull = steepness > 4e-6f ? own->beta / steepness : 0;
    gl_multiply(state, (const float[]){0, gyr[0] / 2, gyr[1] / 2, gyr[2] / 2}, spin);
    for (int i = 0; i < 4; i++) state[i] += (spin[i] - pull * slope[i]) * readings->seconds;
    gl_normalize(state);
    gl_turn_heading(state, GL_PI / 2, q);
}
