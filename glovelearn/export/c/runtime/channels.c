#include "channels.h"

void gl_select_apply(const gl_stage *stage, const float *in, float *out)
{
    gl_gather(in, stage->settings, stage->width, out);
}

void gl_scale_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_scale *own = stage->settings;
    for (int c = 0; c < stage->width; c++) out[c] = (in[c] - own->offset[c]) / own->scale[c];
}

void gl_exact_scale_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_exact_scale *own = stage->settings;
    for (int c = 0; c < stage->width; c++) out[c] = (float)((in[c] - own->offset[c]) / own->scale[c]);
}

void gl_calibrate_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_calibrate *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int triad = 0; triad < own->columns.count; triad++) {
        const int32_t *columns = own->columns.at + 3 * triad;
        float raw[3];
        gl_gather(in, columns, 3, raw);
        /* Three zeros are how a sensor says that it has no reading. */
        if (raw[0] == 0 && raw[1] == 0 && raw[2] == 0) continue;
        for (int i = 0; i < 3; i++) raw[i] -= own->offsets[3 * triad + i];
        for (int i = 0; i < 3; i++) out[columns[i]] = gl_dot(own->matrices + 9 * triad + 3 * i, raw, 3);
    }
}

void gl_pca_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_pca *own = stage->settings;
    const float *component = own->components;
    for (int k = 0; k < stage->width; k++) {
        out[k] = 0;
        for (int c = 0; c < stage->source->width; c++) out[k] += (in[c] - own->mean[c]) * *component++;
    }
}

int gl_subtract_start_start(gl_stage *stage)
{
    const gl_subtract_start *own = stage->settings;
    gl_read(stage->source, 0, own->first);
    return 1;
}

void gl_subtract_start_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_subtract_start *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->columns.count; k++) out[own->columns.at[k]] -= own->first[own->columns.at[k]];
}
