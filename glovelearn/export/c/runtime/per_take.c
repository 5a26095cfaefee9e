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
    return 1;
}

void gl_tremor_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_tremor *own = stage->settings;
    gl_copy(in, stage->source->width, out);
    gl_copy(own->shares, 3 * own->columns.count, out + stage->source->width);
}
