#include "series.h"

int gl_load_series(gl_series *series, gl_stage *last)
{
    if (series->stage) series->frames = last->frames;
    if (series->frames != last->frames) return 0;
    for (int frame = 0; frame < series->frames; frame++) {
        float *values = series->stage ? series->values : series->values + frame * series->width;
        gl_read(last, frame, values);
        if (!gl_all_finite(values, series->width)) return 0;
    }
    return 1;
}

const float *gl_frame(const gl_series *series, int frame)
{
    if (!series->stage) return series->values + frame * series->width;
    gl_read(series->stage, frame, series->values);
    return series->values;
}

void gl_part_mean(const gl_series *series, int part, int parts, float *out)
{
    int first = part * series->frames / parts, count = (part + 1) * series->frames / parts - first;
    if (count < 1) count = 1;
    gl_fill(out, series->width, 0);
    for (int frame = first; frame < first + count; frame++) {
        const float *values = gl_frame(series, frame);
        for (int c = 0; c < series->width; c++) out[c] += values[c] / (float)count;
    }
}
