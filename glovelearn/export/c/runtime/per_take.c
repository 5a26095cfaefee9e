#include "per_take.h"

int gl_scale_take_start(gl_stage *stage)
{
    const gl_scale_take *own = stage->settings;
    float *scale = own->scale;
    own->offset_of(stage->source, own->offset);
    own->scale_of(stage->source, scale);
    for (int group = 0; group < own->count; group++) {
        const gl_columns columns = own->groups[group].columns;
        float least = 0;
        for (int k = 0; k < columns.count; k++) least = gl_max(least, own->groups[group].share * scale[columns.at[k]]);
        for (int k = 0; k < columns.count; k++) scale[columns.at[k]] = gl_max(scale[columns.at[k]], least);
    }
    /* What is left of a constant channel is rounding, which must not be magnified. */
    for (int c = 0; c < stage->width; c++)
        if (scale[c] <= 1e-9f + 1e-7f * fabsf(own->offset[c])) scale[c] = 1;
    return 1;
}

void gl_scale_take_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_scale_take *own = stage->settings;
    for (int c = 0; c < stage->width; c++) out[c] = (in[c] - own->offset[c]) / own->scale[c];
}

GL_LOCAL void correlate_changes(gl_stage *source, const gl_columns *pairs, float *out)
{
    float before[GL_WIDEST], change[GL_WIDEST], squares[GL_WIDEST];
    gl_read(source, 0, before);
    gl_fill(squares, source->width, 0);
    gl_fill(out, pairs->count, 0);
    for (int frame = 1; frame < source->frames; frame++) {
        gl_read(source, frame, change);
        for (int c = 0; c < source->width; c++) {
            float value = change[c];
            change[c] -= before[c];
            before[c] = value;
            squares[c] += change[c] * change[c];
        }
        for (int k = 0; k < pairs->count; k++) out[k] += change[pairs->at[2 * k]] * change[pairs->at[2 * k + 1]];
    }
    for (int k = 0; k < pairs->count; k++) {
        float size = sqrtf(squares[pairs->at[2 * k]]) * sqrtf(squares[pairs->at[2 * k + 1]]);
        out[k] = size > 0 ? out[k] / size : 0;
    }
}

int gl_tremor_start(gl_stage *stage)
{
    const gl_tremor *own = stage->settings;
    float travel[GL_WIDEST];
    gl_travel_of(stage->source, travel);
    for (int triad = 0; triad < own->columns.count; triad++) {
        float *shares = own->shares + 3 * triad;
        gl_gather(travel, own->columns.at + 3 * triad, 3, shares);
        float total = shares[0] + shares[1] + shares[2];
        for (int i = 0; i < 3; i++) shares[i] = total > 0 ? shares[i] / total : 1.0f / 3;
    }
    if (own->pairs.count) correlate_changes(stage->source, &own->pairs, own->shares + 3 * own->columns.count);
    return 1;
}

void gl_tremor_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_tremor *own = stage->settings;
    gl_copy(in, stage->source->width, out);
    gl_copy(own->shares, 3 * own->columns.count + own->pairs.count, out + stage->source->width);
}
