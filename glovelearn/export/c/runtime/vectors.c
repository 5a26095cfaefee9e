#include "vectors.h"

#define SQUARINGS 16     /* of a 4 x 4 matrix, after which only its leading eigenvector is left */
#define JACOBI_SWEEPS 12 /* it converges quadratically, in six to ten */
/* A variance below this share of the largest is rounding, and its direction is arbitrary. */
#define LEAST_VARIANCE 1e-6f

void gl_vector_read(gl_stage *stage, int frame, float *out)
{
    (void)frame;
    gl_copy(*(float *const *)stage->settings, stage->width, out);
}

int gl_statistics_start(gl_stage *stage)
{
    const gl_statistics *own = stage->settings;
    for (int k = 0; k < own->count; k++) own->statistics[k](stage->source, own->vector + k * stage->source->width);
    stage->frames = 1;
    return 1;
}

/* The leading eigenvector of the sum of q q', in which signs cancel. `from_euler` is NULL for a quaternion. */
GL_LOCAL void mean_rotation(gl_stage *source, const int32_t *columns,
                            void (*from_euler)(const float *, float *), float *q)
{
    float in[GL_WIDEST], sum[16] = {1e-12f}, square[16];
    int largest = 0;
    for (int frame = 0; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        gl_gather(in, columns, from_euler ? 3 : 4, q);
        if (from_euler) from_euler(q, q);
        for (int i = 0; i < 16; i++) sum[i] += q[i / 4] * q[i % 4];
    }
    for (int pass = 0; pass < SQUARINGS; pass++) {
        float trace = sum[0] + sum[5] + sum[10] + sum[15];
        for (int i = 0; i < 16; i++) sum[i] /= trace;
        for (int i = 0; i < 16; i++) square[i] = gl_dot(sum + i / 4 * 4, sum + i % 4 * 4, 4);
        gl_copy(square, 16, sum);
    }
    for (int i = 1; i < 4; i++)
        if (sum[5 * i] > sum[5 * largest]) largest = i;
    for (int i = 0; i < 4; i++) q[i] = sum[4 * largest] < 0 ? -sum[4 * largest + i] : sum[4 * largest + i];
    gl_normalize(q);
}

int gl_posture_start(gl_stage *stage)
{
    const gl_posture *own = stage->settings;
    float q[4];
    stage->frames = 1;
    if (stage->source->frames == 1) {
        gl_read(stage->source, 0, own->vector);
        return 1;
    }
    if (4 * own->quaternions.count + 3 * own->eulers.count < stage->width) gl_median_of(stage->source, own->vector);
    for (int k = 0; k < own->quaternions.count; k++) {
        mean_rotation(stage->source, own->quaternions.at + 4 * k, NULL, q);
        gl_scatter(q, own->quaternions.at + 4 * k, 4, own->vector);
    }
    for (int k = 0; k < own->eulers.count; k++) {
        mean_rotation(stage->source, own->eulers.at + 3 * k, own->from_euler, q);
        own->to_euler(q, q);
        gl_scatter(q, own->eulers.at + 3 * k, 3, own->vector);
    }
    return 1;
}

GL_LOCAL void zero_crossings_of(gl_stage *source, float threshold, float *out)
{
    float held[GL_WIDEST], in[GL_WIDEST];
    gl_read(source, 0, held);
    gl_fill(out, source->width, 0);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) {
            if (in[c] == 0) continue; /* an 8-bit armband often reads exactly 0 on its way across */
            if (in[c] * held[c] < 0 && fabsf(in[c] - held[c]) >= threshold) out[c]++;
            held[c] = in[c];
        }
    }
}

GL_LOCAL void slope_changes_of(gl_stage *source, float threshold, float *out)
{
    float before[GL_WIDEST], slope_before[GL_WIDEST] = {0}, in[GL_WIDEST];
    gl_read(source, 0, before);
    gl_fill(out, source->width, 0);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) {
            float slope = in[c] - before[c];
            if (slope * slope_before[c] < 0 && gl_max(fabsf(slope), fabsf(slope_before[c])) >= threshold) out[c]++;
            slope_before[c] = slope;
            before[c] = in[c];
        }
    }
}

int gl_emg_features_start(gl_stage *stage)
{
    const gl_emg_features *own = stage->settings;
    float all[GL_WIDEST], *out = own->vector;
    for (int k = 0; k < own->count; k++, out += own->columns.count) {
        switch (own->features[k]) {
        case GL_EMG_MAV: gl_mav_of(stage->source, all); break;
        case GL_EMG_RMS: gl_rms_of(stage->source, all); break;
        case GL_EMG_WAVEFORM_LENGTH: gl_travel_of(stage->source, all); break;
        case GL_EMG_ZERO_CROSSINGS: zero_crossings_of(stage->source, own->threshold, all); break;
        default: slope_changes_of(stage->source, own->threshold, all);
        }
        gl_gather(all, own->columns.at, own->columns.count, out);
    }
    gl_mean_of(stage->source, all);
    gl_gather(all, own->others.at, own->others.count, out);
    gl_std_of(stage->source, all);
    gl_gather(all, own->others.at, own->others.count, out + own->others.count);
    stage->frames = 1;
    return 1;
}

GL_LOCAL void turn_pair(float *a, float *b, int stride, int count, float cosine, float sine)
{
    for (int i = 0; i < count * stride; i += stride) {
        float first = a[i];
        a[i] = cosine * first - sine * b[i];
        b[i] = sine * first + cosine * b[i];
    }
}

/* Jacobi's method. It leaves the eigenvalues on the diagonal of `matrix`, and the eigenvectors in rows of `axes`. */
GL_LOCAL void diagonalize(float *matrix, float *axes, int size)
{
    for (int i = 0; i < size * size; i++) axes[i] = i / size == i % size ? 1.0f : 0.0f;
    for (int sweep = 0; sweep < JACOBI_SWEEPS; sweep++)
        for (int p = 0; p < size; p++)
            for (int q = p + 1; q < size; q++) {
                float off = matrix[p * size + q], first = matrix[p * size + p], second = matrix[q * size + q];
                if (!(fabsf(off) > FLT_EPSILON * sqrtf(fabsf(first * second)))) continue;
                float ratio = (second - first) / (2 * off);
                float tangent = (ratio < 0 ? -1.0f : 1.0f) / (fabsf(ratio) + sqrtf(ratio * ratio + 1));
                float cosine = 1 / sqrtf(tangent * tangent + 1), sine = tangent * cosine;
                turn_pair(matrix + p, matrix + q, size, size, cosine, sine);
                turn_pair(matrix + p * size, matrix + q * size, 1, size, cosine, sine);
                turn_pair(axes + p * size, axes + q * size, 1, size, cosine, sine);
            }
}

int gl_eigenvectors_start(gl_stage *stage)
{
    const gl_eigenvectors *own = stage->settings;
    const int size = stage->source->width, diagonal = size + 1;
    float mean[GL_WIDEST], in[GL_WIDEST], *matrix = own->covariance, least = 0;
    gl_mean_of(stage->source, mean);
    gl_fill(matrix, size * size, 0);
    for (int frame = 0; frame < stage->frames; frame++) {
        gl_read(stage->source, frame, in);
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) matrix[i * size + j] += (in[i] - mean[i]) * (in[j] - mean[j]);
    }
    diagonalize(matrix, own->axes, size);
    gl_fill(own->vector, stage->width, 0);
    for (float *out = own->vector; out < own->vector + stage->width; out += size) {
        int leading = 0, largest = 0;
        for (int i = 1; i < size; i++)
            if (matrix[i * diagonal] > matrix[leading * diagonal]) leading = i;
        if (!(matrix[leading * diagonal] > least)) break;
        least = gl_max(least, LEAST_VARIANCE * matrix[leading * diagonal]);
        matrix[leading * diagonal] = 0;
        /* An eigenvector's sign is arbitrary, so its largest entry is made positive. */
        const float *axis = own->axes + leading * size;
        for (int i = 1; i < size; i++)
            if (fabsf(axis[i]) > fabsf(axis[largest])) largest = i;
        for (int i = 0; i < size; i++) out[i] = axis[largest] < 0 ? -axis[i] : axis[i];
    }
    stage->frames = 1;
    return 1;
}
