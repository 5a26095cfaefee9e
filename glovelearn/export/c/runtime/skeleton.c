#include "skeleton.h"

#define SMALLEST_LENGTH 1e-12f /* keeps a tracker's zeros from being divided by */

GL_LOCAL void joint_position(const gl_skeleton *own, const float *frame, int joint, float *position)
{
    const int32_t *columns = own->joints + 3 * joint;
    for (int i = 0; i < 3; i++) position[i] = columns[i] < 0 ? 0 : frame[columns[i]];
}

GL_LOCAL void between_joints(const gl_skeleton *own, const float *frame, int from, int to, float *vector)
{
    float start[3];
    joint_position(own, frame, from, start);
    joint_position(own, frame, to, vector);
    for (int i = 0; i < 3; i++) vector[i] -= start[i];
}

GL_LOCAL void cross_product(const float *a, const float *b, float *out)
{
    for (int i = 0; i < 3; i++) out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

GL_LOCAL void to_unit_length(float *vector)
{
    float length = gl_length(vector) + SMALLEST_LENGTH;
    for (int i = 0; i < 3; i++) vector[i] /= length;
}

int gl_palm_relative(const gl_skeleton *own, const float *frame, float *out)
{
    float axes[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, size = 1, vector[3];
    int count = 9;
    if (own->knuckles) {
        float index[3], little[3];
        between_joints(own, frame, own->origin, own->knuckles[0], index);
        between_joints(own, frame, own->origin, own->knuckles[1], little);
        size = sqrtf((gl_dot(index, index, 3) + gl_dot(little, little, 3)) / 2) + SMALLEST_LENGTH;
        for (int i = 0; i < 3; i++) axes[i] = index[i] + little[i];
        to_unit_length(axes);
        cross_product(index, little, axes + 3);
        to_unit_length(axes + 3);
        cross_product(axes, axes + 3, axes + 6);
    }
    joint_position(own, frame, own->origin, out);
    gl_copy(axes, 6, out + 3);
    for (int k = 0; k < own->shown.count; k++) {
        between_joints(own, frame, own->origin, own->shown.at[k], vector);
        for (int i = 0; i < 3; i++) out[count++] = gl_dot(vector, axes + 3 * i, 3) / size;
    }
    for (int k = 0; k < own->tip_pairs.count; k++) {
        between_joints(own, frame, own->tip_pairs.at[2 * k], own->tip_pairs.at[2 * k + 1], vector);
        out[count++] = gl_length(vector) / size;
    }
    return count;
}

int gl_relative_joints_start(gl_stage *stage)
{
    const gl_relative_joints *own = stage->settings;
    float in[GL_WIDEST];
    gl_read(stage->source, 0, in);
    joint_position(&own->skeleton, in, own->skeleton.origin, own->start);
    return 1;
}

void gl_relative_joints_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_relative_joints *own = stage->settings;
    int count = gl_palm_relative(&own->skeleton, in, out);
    for (int i = 0; i < 3; i++) out[i] -= own->start[i];
    gl_gather(in, own->others.at, own->others.count, out + count);
}
