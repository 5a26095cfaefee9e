#include "frame_features.h"

#define LARGEST_TRUE_READING 1e15f /* anything larger is a transmission error */
#define LARGEST_FEATURE 12.0f      /* in standard deviations */

int gl_make_envelopes(const void *settings, const float *frame, int is_first, float *out)
{
    const gl_envelopes *own = settings;
    for (int k = 0; k < own->columns.count; k++) {
        float reading = frame[own->columns.at[k]];
        if (is_first) own->envelope[k] = own->start;
        else own->envelope[k] += own->smoothing * (fabsf(reading - own->before[k]) - own->envelope[k]);
        own->before[k] = reading;
        out[k] = logf(own->envelope[k] + own->floor);
    }
    return own->columns.count;
}

GL_LOCAL float column_product(const float *left, int i, const float *right, int j)
{
    return left[i] * right[j] + left[3 + i] * right[3 + j] + left[6 + i] * right[6 + j];
}

int gl_make_directions(const void *settings, const float *frame, int is_first, float *out)
{
    const gl_directions *own = settings;
    float q[4], reference[9], other[9];
    gl_orientation(&own->sensors, frame, own->order.at[0], q);
    gl_matrix(q, reference);
    if (is_first) gl_fill(own->before, 9, 0);
    for (int axis = 0; axis < 3; axis++) {
        int i = (axis + 2) % 3, j = (axis + 1) % 3;
        out[axis] = reference[6 + axis];
        float turn = column_product(own->before, i, reference, j) - column_product(own->before, j, reference, i);
        out[3 + axis] = turn / 2;
    }
    gl_copy(reference, 9, own->before);
    for (int k = 1; k < own->order.count; k++) {
        gl_orientation(&own->sensors, frame, own->order.at[k], q);
        gl_matrix(q, other);
        for (int at = 0; at < 6; at++) out[6 * k + at] = column_product(reference, at % 3, other, at / 3);
    }
    return 6 * own->order.count;
}

int gl_make_hand_shape(const void *settings, const float *frame, int is_first, float *out)
{
    const gl_hand_shape *own = settings;
    int count = gl_palm_relative(&own->skeleton, frame, out);
    for (int i = 0; i < 3; i++) {
        float position = out[i];
        out[i] = is_first ? 0 : position - own->before[i];
        own->before[i] = position;
    }
    return count;
}

/* The median of a feature's last three values. */
GL_LOCAL float despiked(float *recent, float value, int is_first)
{
    float older = is_first ? value : recent[0], newer = is_first ? value : recent[1];
    recent[0] = newer;
    recent[1] = value;
    return gl_max(gl_min(older, newer), gl_min(gl_max(older, newer), value));
}

const float *gl_frame_features(const gl_features *own, const float *frame, int is_first)
{
    float *values = own->values;
    int count = own->plain.count;
    if (is_first) {
        gl_copy(own->fallback, own->channels, own->readings);
        gl_fill(own->resting, own->made, 0);
    }
    for (int c = 0; c < own->channels; c++)
        if (fabsf(frame[c]) < LARGEST_TRUE_READING) own->readings[c] = frame[c];
    gl_gather(own->readings, own->plain.at, count, values);
    for (int k = 0; k < own->n_groups; k++)
        count += own->groups[k].make(own->groups[k].settings, own->readings, is_first, values + count);
    for (int k = 0; k < own->made; k++) {
        float value = own->recent ? despiked(own->recent + 2 * k, values[k], is_first) : values[k];
        value = (value - own->centre[k]) * own->gain[k] - own->resting[k];
        if (value != 0) own->resting[k] += value > 0 ? own->follow_step[k] : -own->follow_step[k];
        values[k] = gl_clip(value, LARGEST_FEATURE);
    }
    if (!own->components) return values;
    for (int k = 0; k < own->count; k++) own->projected[k] = gl_dot(values, own->components + k * own->made, own->made);
    return own->projected;
}
