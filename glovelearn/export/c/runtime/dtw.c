#include "dtw.h"

#define LARGEST_CODE 511.0f /* four times a reference's; a frame's sum of squares then fits 32 bits */

/* How far the two means of each channel are apart. */
static inline void mean_shift(const gl_dtw *own, const gl_series *input, const float *stored, int length, float *shift)
{
    for (int i = own->skipped; i < input->frames; i++) {
        const float *values = gl_frame(input, i);
        for (int c = 0; c < input->width; c++) shift[c] += values[c] / (float)(input->frames - own->skipped);
    }
    for (int c = 0; c < input->width; c++)
        for (int j = own->skipped; j < length; j++) shift[c] -= stored[c * length + j] / (float)(length - own->skipped);
}

static inline void add_costs(float value, const float *restrict stored, int count, float *restrict costs)
{
    for (int j = 0; j < count; j++) costs[j] += (value - stored[j]) * (value - stored[j]);
}

gl_real gl_compare_dtw(const void *references, const gl_series *input, int reference)
{
    const gl_dtw *own = references;
    const int length = own->starts[reference + 1] - own->starts[reference], longer_by = input->frames - length;
    const float *stored = own->values + own->starts[reference] * input->width;
    float *costs = own->costs, *row = own->row, shift[GL_WIDEST] = {0};
    if (own->centred) mean_shift(own, input, stored, length, shift);
    gl_fill(row, length + 1, FLT_MAX);
    row[own->skipped] = 0;
    for (int i = own->skipped; i < input->frames; i++) {
        const float *values = gl_frame(input, i);
        /* The band, widened by the difference in length. */
        int first = i - own->window - (longer_by > 0 ? longer_by : 0);
        int stop = i + own->window + 1 - (longer_by < 0 ? longer_by : 0);
        if (first < own->skipped) first = own->skipped;
        if (stop > length) stop = length;
        gl_fill(costs + first, stop - first, 0);
        for (int c = 0; c < input->width; c++)
            add_costs(values[c] - shift[c], stored + c * length + first, stop - first, costs + first);
        float diagonal = row[first], left = row[first] = FLT_MAX;
        for (int j = first; j < stop; j++) {
            float above = row[j + 1];
            row[j + 1] = left = costs[j] + gl_min(left, gl_min(diagonal, above));
            diagonal = above;
        }
    }
    return row[length];
}

void gl_prepare_small_dtw(const void *references, const gl_series *input)
{
    const gl_small_dtw *own = references;
    const int parts = own->skipped + own->frames;
    float values[GL_WIDEST], mean[GL_WIDEST] = {0};
    for (int part = own->skipped; own->centred && part < parts; part++) {
        gl_part_mean(input, part, parts, values);
        for (int c = 0; c < input->width; c++) mean[c] += values[c] / (float)own->frames;
    }
    for (int frame = 0; frame < own->frames; frame++) {
        gl_part_mean(input, own->skipped + frame, parts, values);
        for (int c = 0; c < input->width; c++) {
            float code = gl_clip((values[c] - mean[c] - own->offsets[c]) / own->step, LARGEST_CODE);
            own->input[frame * input->width + c] = (int16_t)floorf(code + 0.5f);
        }
    }
}

/* Nearly all the time of a shrunk model is spent here, so the loop is unrolled whatever the compiler's flags. */
static inline uint32_t squared_gap(const int16_t *a, const int8_t *b, int count)
{
    uint32_t sum = 0;
    int gap;
    for (const int8_t *end = b + (count & ~3); b != end; a += 4, b += 4) {
        gap = a[0] - b[0], sum += (uint32_t)(gap * gap);
        gap = a[1] - b[1], sum += (uint32_t)(gap * gap);
        gap = a[2] - b[2], sum += (uint32_t)(gap * gap);
        gap = a[3] - b[3], sum += (uint32_t)(gap * gap);
    }
    for (int c = 0; c < (count & 3); c++) gap = a[c] - b[c], sum += (uint32_t)(gap * gap);
    return sum;
}

gl_real gl_compare_small_dtw(const void *references, const gl_series *input, int reference)
{
    const gl_small_dtw *own = references;
    const int frames = own->frames, width = input->width;
    const int8_t *stored = own->codes + reference * frames * width;
    float *row = own->row;
    gl_fill(row + 1, frames, FLT_MAX);
    row[0] = 0;
    for (int i = 0; i < frames; i++) {
        const int16_t *codes = own->input + i * width;
        int first = i > own->window ? i - own->window : 0, stop = i + own->window < frames ? i + own->window + 1 : frames;
        float diagonal = row[first], left = row[first] = FLT_MAX;
        for (int j = first; j < stop; j++) {
            float above = row[j + 1], cheapest = diagonal < above ? diagonal : above;
            row[j + 1] = left = (float)squared_gap(codes, stored + j * width, width) + (left < cheapest ? left : cheapest);
            diagonal = above;
        }
    }
    return row[frames] * own->step * own->step;
}
