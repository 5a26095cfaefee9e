#include "statistics.h"

/* Summed from the first frame, so that a constant channel has exactly its value as its mean. */
void gl_mean_of(gl_stage *source, float *out)
{
    float first[GL_WIDEST], in[GL_WIDEST];
    gl_read(source, 0, first);
    gl_fill(out, source->width, 0);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) out[c] += in[c] - first[c];
    }
    for (int c = 0; c < source->width; c++) out[c] = first[c] + out[c] / (float)source->frames;
}

void gl_std_of(gl_stage *source, float *out)
{
    float mean[GL_WIDEST], in[GL_WIDEST];
    gl_mean_of(source, mean);
    gl_fill(out, source->width, 0);
    for (int frame = 0; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) out[c] += (in[c] - mean[c]) * (in[c] - mean[c]);
    }
    for (int c = 0; c < source->width; c++) out[c] = sqrtf(out[c] / (float)source->frames);
}

void gl_rms_of(gl_stage *source, float *out)
{
    float mean[GL_WIDEST];
    gl_mean_of(source, mean);
    gl_std_of(source, out);
    for (int c = 0; c < source->width; c++) out[c] = sqrtf(out[c] * out[c] + mean[c] * mean[c]);
}

/* The mean third power of the standard scores, or their fourth less 3; zero for a constant channel. */
GL_LOCAL void moment_of(gl_stage *source, int power, float *out)
{
    float mean[GL_WIDEST], spread[GL_WIDEST], in[GL_WIDEST];
    gl_mean_of(source, mean);
    gl_std_of(source, spread);
    gl_fill(out, source->width, 0);
    for (int frame = 0; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) {
            if (spread[c] == 0) continue;
            float z = (in[c] - mean[c]) / spread[c];
            out[c] += (power == 3 ? z * z * z : z * z * z * z - 3) / (float)source->frames;
        }
    }
}

void gl_skewness_of(gl_stage *source, float *out)
{
    moment_of(source, 3, out);
}

void gl_kurtosis_of(gl_stage *source, float *out)
{
    moment_of(source, 4, out);
}

GL_LOCAL void extreme_of(gl_stage *source, float sign, float *out)
{
    float in[GL_WIDEST];
    gl_read(source, 0, out);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++)
            if (sign * in[c] > sign * out[c]) out[c] = in[c];
    }
}

void gl_min_of(gl_stage *source, float *out)
{
    extreme_of(source, -1, out);
}

void gl_max_of(gl_stage *source, float *out)
{
    extreme_of(source, 1, out);
}

void gl_range_of(gl_stage *source, float *out)
{
    float low[GL_WIDEST];
    gl_min_of(source, low);
    gl_max_of(source, out);
    for (int c = 0; c < source->width; c++) out[c] -= low[c];
}

/* The float at a place in the order of all floats. */
GL_LOCAL float float_at(uint32_t place)
{
    union { uint32_t bits; float value; } number;
    number.bits = place >> 31 ? place & 0x7FFFFFFFu : ~place;
    return number.value;
}

/* Each channel's value at `rank` in sorted order. Finding it bit by bit needs no copy of the take. */
GL_LOCAL void ranked(gl_stage *source, int rank, float *out)
{
    uint32_t place[GL_WIDEST] = {0};
    float in[GL_WIDEST];
    for (uint32_t bit = 0x80000000u; bit; bit >>= 1) {
        int smaller[GL_WIDEST] = {0};
        for (int c = 0; c < source->width; c++) out[c] = float_at(place[c] | bit);
        for (int frame = 0; frame < source->frames; frame++) {
            gl_read(source, frame, in);
            for (int c = 0; c < source->width; c++) smaller[c] += in[c] < out[c];
        }
        for (int c = 0; c < source->width; c++)
            if (smaller[c] <= rank) place[c] |= bit;
    }
    for (int c = 0; c < source->width; c++) out[c] = float_at(place[c]);
}

GL_LOCAL void quartile_of(gl_stage *source, int quarters, float *out)
{
    float next[GL_WIDEST];
    int rank = (source->frames - 1) * quarters / 4, rest = (source->frames - 1) * quarters % 4;
    ranked(source, rank, out);
    if (!rest) return;
    ranked(source, rank + 1, next);
    for (int c = 0; c < source->width; c++) out[c] += (next[c] - out[c]) * (float)rest / 4;
}

void gl_median_of(gl_stage *source, float *out)
{
    quartile_of(source, 2, out);
}

void gl_iqr_of(gl_stage *source, float *out)
{
    float low[GL_WIDEST];
    quartile_of(source, 1, low);
    quartile_of(source, 3, out);
    for (int c = 0; c < source->width; c++) out[c] -= low[c];
}

void gl_change_of(gl_stage *source, float *out)
{
    float first[GL_WIDEST];
    gl_read(source, 0, first);
    gl_read(source, source->frames - 1, out);
    for (int c = 0; c < source->width; c++) out[c] -= first[c];
}

void gl_travel_of(gl_stage *source, float *out)
{
    float before[GL_WIDEST], in[GL_WIDEST];
    gl_read(source, 0, before);
    gl_fill(out, source->width, 0);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) out[c] += fabsf(in[c] - before[c]);
        gl_copy(in, source->width, before);
    }
}

void gl_mav_of(gl_stage *source, float *out)
{
    float in[GL_WIDEST];
    gl_fill(out, source->width, 0);
    for (int frame = 0; frame < source->frames; frame++) {
        gl_read(source, frame, in);
        for (int c = 0; c < source->width; c++) out[c] += fabsf(in[c]) / (float)source->frames;
    }
}
