#include "continuity.h"

void gl_unwrap_reset(const gl_stage *stage)
{
    const gl_unwrap *own = stage->settings;
    gl_fill(own->before, stage->width, NAN);
    gl_fill(own->jumps, stage->width, 0);
}

void gl_unwrap_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_unwrap *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->angles.count; k++) {
        int c = own->angles.at[k];
        if (!isnan(own->before[c])) own->jumps[c] += gl_whole_turns(in[c] - own->before[c]);
        out[c] -= 2 * GL_PI * own->jumps[c];
    }
    for (int k = 0; k < own->quaternions.count; k++) {
        const int32_t *columns = own->quaternions.at + 4 * k;
        float before[4], q[4], *flipped = own->jumps + columns[0];
        gl_gather(own->before, columns, 4, before);
        gl_gather(in, columns, 4, q);
        if (isnan(before[0]) ? own->positive_start && q[0] < 0 : gl_dot(before, q, 4) < 0) *flipped = 1 - *flipped;
        for (int i = 0; *flipped != 0 && i < 4; i++) out[columns[i]] = -q[i];
    }
    gl_copy(in, stage->width, own->before);
}

int gl_rewrap_start(gl_stage *stage)
{
    const gl_rewrap *own = stage->settings;
    gl_stage *measured = stage->source->source->source;
    gl_min_of(measured, own->low);
    gl_max_of(measured, own->high);
    return 1;
}

float gl_in_device_range(float angle, float low, float high)
{
    const float reach = GL_PI + 1e-4f; /* with room for the rounding of pi in a file */
    float centre = high <= reach ? 0 : GL_PI;
    if (low < centre - reach || high > centre + reach || fabsf(angle - centre) <= reach) return angle;
    return angle - 2 * GL_PI * gl_whole_turns(angle - centre);
}

void gl_rewrap_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_rewrap *own = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < own->angles.count; k++) {
        int c = own->angles.at[k];
        out[c] = gl_in_device_range(in[c], own->low[c], own->high[c]);
    }
}

void gl_unit_quaternions_apply(const gl_stage *stage, const float *in, float *out)
{
    const gl_columns *quaternions = stage->settings;
    gl_copy(in, stage->width, out);
    for (int k = 0; k < quaternions->count; k++) {
        float q[4];
        gl_gather(in, quaternions->at + 4 * k, 4, q);
        gl_normalize(q);
        gl_scatter(q, quaternions->at + 4 * k, 4, out);
    }
}
