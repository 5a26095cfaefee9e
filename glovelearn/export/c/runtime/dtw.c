#include "dtw.h"

#define LARGEST_CODE 511.0f /* four times a reference's; a frame's sum of squares then fits 32 bits */

/* How far the two means of each channel are apart. */
GL_LOCAL void mean_shift(const gl_dtw *own, const gl_series *input, const float *stored, int length, float *shift)
{
    for (int i = own->skipped; i < input->frames; i++) {
        const float *values = gl_frame(input, i);
        for (int c = 0; c < input->width; c++) shift[c] += values[c] / (float)(input->frames - own->skipped);
    }
    for (int c = 0; c < input->width; c++)
        for (int j = own->skipped; j < length; j++) shift[c] -= stored[c * length + j] / (float)(length - own->skipped);
}

GL_LOCAL void add_costs(float value, const float *restrict stored, int count, float *restrict costs)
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
        own->norms[frame] = 0;
        for (int c = 0; c < input->width; c++) {
            float code = gl_clip((values[c] - mean[c] - own->offsets[c]) / own->step, LARGEST_CODE);
            int rounded = (int)floorf(code + 0.5f);
            own->input[c * own->frames + frame] = (int16_t)rounded;
            own->norms[frame] += rounded * rounded;
        }
    }
}

/* For four neighbouring frames x of the input, |y|^2 - 2 x.y with the stored frame y. Nearly all the time of a
   shrunk model is spent here: four at once share the loads of y and the loop. */
GL_INNER_LOOP void four_costs(const int16_t *x, int stride, const int8_t *y, const int8_t *end, int32_t *costs)
{
    int32_t norm = 0, first = 0, second = 0, third = 0, fourth = 0;
    do {
        int32_t code = *y++;
        norm += code * code;
        first += code * x[0];
        second += code * x[1];
        third += code * x[2];
        fourth += code * x[3];
        x += stride;
    } while (y != end);
    costs[0] = norm - 2 * first;
    costs[1] = norm - 2 * second;
    costs[2] = norm - 2 * third;
    costs[3] = norm - 2 * fourth;
}

gl_real gl_compare_small_dtw(const void *references, const gl_series *input, int reference)
{
    const gl_small_dtw *own = references;
    const int frames = own->frames, width = input->width;
    const int8_t *stored = own->codes + reference * frames * width;
    float *row = own->row;
    gl_fill(row + 1, frames, FLT_MAX);
    row[0] = 0;
    for (int j = 0; j < frames; j++, stored += width) {
        int first = j > own->window ? j - own->window : 0;
        int stop = j + own->window < frames ? j + own->window + 1 : frames;
        for (int i = first; i < stop; i += 4)
            four_costs(own->input + i, frames, stored, stored + width, own->costs + i);
        float diagonal = row[first], left = row[first] = FLT_MAX;
        for (int i = first; i < stop; i++) {
            float above = row[i + 1], cheapest = diagonal < above ? diagonal : above;
            row[i + 1] = left = (float)(own->norms[i] + own->costs[i]) + (left < cheapest ? left : cheapest);
            diagonal = above;
        }
    }
    return row[frames] * own->step * own->step;
}
