#include "oriented.h"

/* The sine of 70 degrees. A hand that is steeper than this points nowhere. */
#define UPRIGHT 0.93969262f

GL_LOCAL int sensor_count(const gl_sensors *sensors)
{
    return sensors->quaternions.count + sensors->eulers.count;
}

void gl_orientation(const gl_sensors *sensors, const float *frame, int sensor, float *q)
{
    if (sensor < sensors->quaternions.count) {
        gl_gather(frame, sensors->quaternions.at + 4 * sensor, 4, q);
        gl_normalize(q);
    } else {
        gl_gather(frame, sensors->eulers.at + 3 * (sensor - sensors->quaternions.count), 3, q);
        sensors->from_euler(q, q);
    }
}

void gl_euler_angles_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_euler_angles *own = stage->settings;
    for (int sensor = 0; sensor < sensor_count(&own->sensors); sensor++, out += 3) {
        float q[4];
        gl_orientation(&own->sensors, in, sensor, q);
        gl_to_euler(q, out);
    }
    gl_gather(in, own->others.at, own->others.count, out);
}

int gl_relative_orientation_start(gl_stage *stage)
{
    const gl_relative_orientation *own = stage->settings;
    float in[GL_WIDEST], *q = own->undo_start;
    /* The first frame with an orientation: gloves send zeros until their filter has started. */
    for (int frame = 0; frame < stage->frames; frame++) {
        gl_read(stage->source, frame, in);
        if (own->reference >= own->sensors.quaternions.count) break;
        gl_gather(in, own->sensors.quaternions.at + 4 * own->reference, 4, q);
        if (gl_dot(q, q, 4) != 0) break;
    }
    gl_orientation(&own->sensors, in, own->reference, q);
    gl_conjugate(q);
    return 1;
}

void gl_relative_orientation_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_relative_orientation *own = stage->settings;
    float reference[4], q[4], matrix[9];
    /* Up in the axes of the reference sensor, and its turn about the vertical since the take began. */
    gl_orientation(&own->sensors, in, own->reference, reference);
    gl_matrix(reference, matrix);
    gl_multiply(reference, own->undo_start, q);
    for (int i = 0; i < 3; i++) *out++ = matrix[6 + i];
    *out++ = q[0] * q[0] - q[3] * q[3];
    *out++ = 2 * q[0] * q[3];
    /* The x and y axes of each other sensor, as the reference sees them. */
    gl_conjugate(reference);
    for (int sensor = 0; sensor < sensor_count(&own->sensors); sensor++) {
        if (sensor == own->reference) continue;
        gl_orientation(&own->sensors, in, sensor, q);
        gl_multiply(reference, q, q);
        gl_matrix(q, matrix);
        for (int axis = 0; axis < 2; axis++)
            for (int i = 0; i < 3; i++) *out++ = matrix[3 * i + axis];
    }
    gl_gather(in, own->others.at, own->others.count, out);
}

void gl_joint_angles_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_joint_angles *own = stage->settings;
    for (const gl_joint *joint = own->joints; joint < own->joints + own->count; joint++) {
        float parent[4], child[4], q[4], matrix[9];
        gl_orientation(&own->sensors, in, joint->parent, parent);
        gl_multiply(parent, joint->parent_turn, parent);
        gl_orientation(&own->sensors, in, joint->child, child);
        gl_multiply(child, joint->child_turn, child);
        if (own->by_pitch) {
            *out++ = gl_pitch(child) - gl_pitch(parent);
            continue;
        }
        gl_conjugate(parent);
        gl_multiply(parent, child, q);
        gl_matrix(q, matrix);
        float flexion = joint->saddle ? atan2f(-matrix[6], matrix[8]) : 2 * atan2f(q[2], q[0]);
        *out++ = gl_wrap(flexion, joint->curls ? GL_PI / 3 : GL_PI);
        if (joint->saddle) *out++ = atan2f(own->left ? matrix[1] : -matrix[1], matrix[4]);
    }
    gl_gather(in, own->others.at, own->others.count, out);
}

GL_LOCAL void rotate_columns(const float *q, const int32_t *columns, float *frame)
{
    float vector[3];
    gl_gather(frame, columns, 3, vector);
    gl_rotate(q, vector, vector);
    gl_scatter(vector, columns, 3, frame);
}

void gl_world_frame_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_world_frame *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->vectors.count; k++) {
        float q[4];
        gl_orientation(&own->sensors, in, own->owners[k], q);
        rotate_columns(q, own->vectors.at + 3 * k, out);
    }
}

void gl_remove_gravity_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_remove_gravity *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->vectors.count; k++) {
        float q[4], matrix[9];
        gl_orientation(&own->sensors, in, own->owners[k], q);
        gl_matrix(q, matrix);
        for (int i = 0; i < 3; i++) out[own->vectors.at[3 * k + i]] -= GL_GRAVITY * matrix[6 + i];
    }
    for (int k = 0; k < own->upwards.count; k++) out[own->upwards.at[k]] -= GL_GRAVITY;
}

int gl_normalize_heading_start(gl_stage *stage)
{
    const gl_normalize_heading *own = stage->settings;
    float in[GL_WIDEST], q[4], ahead[3];
    gl_read(stage->source, 0, in);
    gl_orientation(&own->sensors, in, own->reference, q);
    gl_rotate(q, own->forward, ahead);
    if (fabsf(ahead[2]) > UPRIGHT) {
        /* Raised from palm down, the palm faces where the hand pointed. */
        float sign = ahead[2] > 0 ? -1.0f : 1.0f;
        gl_rotate(q, own->normal, ahead);
        for (int i = 0; i < 2; i++) ahead[i] *= sign;
    }
    *own->heading = atan2f(ahead[1], ahead[0]);
    /* q and -q are one rotation, and the turn would otherwise let the sign depend on the heading. */
    for (int k = 0; k < own->sensors.quaternions.count; k++) {
        gl_gather(in, own->sensors.quaternions.at + 4 * k, 4, q);
        gl_turn_heading(q, -*own->heading, q);
        own->signs[k] = q[0] < 0 ? -1.0f : 1.0f;
    }
    return 1;
}

void gl_normalize_heading_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_normalize_heading *own = stage->settings;
    float back[4] = {1, 0, 0, 0}, q[4];
    gl_turn_heading(back, -*own->heading, back);
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->sensors.quaternions.count; k++) {
        const int32_t *columns = own->sensors.quaternions.at + 4 * k;
        gl_gather(in, columns, 4, q);
        gl_multiply(back, q, q);
        for (int i = 0; i < 4; i++) out[columns[i]] = own->signs[k] * q[i];
    }
    for (int k = 0; k < own->vectors.count; k++) rotate_columns(back, own->vectors.at + 3 * k, out);
    for (int k = 0; k < own->sensors.eulers.count; k++) {
        int yaw = own->sensors.eulers.at[3 * k + 2];
        out[yaw] = gl_wrap(in[yaw] - *own->heading, GL_PI);
    }
}

void gl_mirror_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_mirror *own = stage->settings;
    const float about_east[4] = {0, 1, 0, 0};
    for (int c = 0; c < stage->width; c++) out[c] = own->signs[c] * in[c];
    for (int sensor = 0; sensor < sensor_count(&own->sensors); sensor++) {
        int euler = sensor - own->sensors.quaternions.count;
        float q[4];
        if (euler < 0) gl_gather(in, own->sensors.quaternions.at + 4 * sensor, 4, q);
        else gl_orientation(&own->sensors, in, sensor, q);
        /* A reflection is a half turn and an inversion; those of the world and of the sensor cancel. */
        gl_multiply(q, own->half_turns + 4 * sensor, q);
        gl_multiply(about_east, q, q);
        if (euler < 0) gl_scatter(q, own->sensors.quaternions.at + 4 * sensor, 4, out);
        else {
            gl_to_euler(q, q);
            gl_scatter(q, own->sensors.eulers.at + 3 * euler, 3, out);
        }
    }
}
