#include "rotations.h"

float gl_length(const float *vector)
{
    return sqrtf(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

void gl_normalize(float *q)
{
    float norm = sqrtf(gl_dot(q, q, 4));
    if (norm == 0) q[0] = norm = 1;
    for (int i = 0; i < 4; i++) q[i] /= norm;
}

void gl_conjugate(float *q)
{
    for (int i = 1; i < 4; i++) q[i] = -q[i];
}

void gl_multiply(const float *a, const float *b, float *out)
{
    float w = a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3];
    float x = a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2];
    float y = a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1];
    out[3] = a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0];
    out[2] = y;
    out[1] = x;
    out[0] = w;
}

void gl_matrix(const float *q, float *matrix)
{
    float w = q[0], x = q[1], y = q[2], z = q[3];
    matrix[0] = 1 - 2 * (y * y + z * z);
    matrix[1] = 2 * (x * y - w * z);
    matrix[2] = 2 * (x * z + w * y);
    matrix[3] = 2 * (x * y + w * z);
    matrix[4] = 1 - 2 * (x * x + z * z);
    matrix[5] = 2 * (y * z - w * x);
    matrix[6] = 2 * (x * z - w * y);
    matrix[7] = 2 * (y * z + w * x);
    matrix[8] = 1 - 2 * (x * x + y * y);
}

void gl_rotate(const float *q, const float *vector, float *out)
{
    float matrix[9], x = vector[0], y = vector[1], z = vector[2];
    gl_matrix(q, matrix);
    for (int i = 0; i < 3; i++) out[i] = matrix[3 * i] * x + matrix[3 * i + 1] * y + matrix[3 * i + 2] * z;
}

void gl_turn(const float *rate, float seconds, float *q)
{
    float speed = gl_length(rate), half_angle = speed * seconds / 2;
    float scale = speed > 0 ? sinf(half_angle) / speed : 0;
    q[0] = cosf(half_angle);
    for (int i = 0; i < 3; i++) q[i + 1] = scale * rate[i];
}

void gl_turn_heading(const float *q, float angle, float *out)
{
    const float turn[4] = {cosf(angle / 2), 0, 0, sinf(angle / 2)};
    gl_multiply(turn, q, out);
}

void gl_slerp(float *a, const float *b, float done)
{
    float cosine = gl_dot(a, b, 4), arc = acosf(gl_min(fabsf(cosine), 1));
    float stay = arc > 0 ? sinf((1 - done) * arc) / sinf(arc) : 1 - done;
    float go = arc > 0 ? sinf(done * arc) / sinf(arc) : done;
    for (int i = 0; i < 4; i++) a[i] = stay * a[i] + (cosine < 0 ? -go : go) * b[i];
}

void gl_from_euler(const float *angles, float *q)
{
    float cr = cosf(angles[0] / 2), cp = cosf(angles[1] / 2), cy = cosf(angles[2] / 2);
    float sr = sinf(angles[0] / 2), sp = sinf(angles[1] / 2), sy = sinf(angles[2] / 2);
    q[0] = cr * cp * cy + sr * sp * sy;
    q[1] = sr * cp * cy - cr * sp * sy;
    q[2] = cr * sp * cy + sr * cp * sy;
    q[3] = cr * cp * sy - sr * sp * cy;
}

float gl_pitch(const float *q)
{
    return asinf(gl_clip(2 * (q[0] * q[2] - q[3] * q[1]), 1));
}

void gl_to_euler(const float *q, float *angles)
{
    float matrix[9];
    gl_matrix(q, matrix);
    angles[1] = gl_pitch(q);
    angles[0] = atan2f(matrix[7], matrix[8]);
    angles[2] = atan2f(matrix[3], matrix[0]);
}

float gl_whole_turns(float angle)
{
    return fabsf(angle) <= GL_PI ? 0 : floorf(angle / (2 * GL_PI) + 0.5f);
}

float gl_wrap(float angle, float back)
{
    return angle - 2 * GL_PI * floorf((angle + back) / (2 * GL_PI));
}
