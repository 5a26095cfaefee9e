#include "gaps.h"

GL_LOCAL int any_missing(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        if (isnan(values[i])) return 1;
    return 0;
}

/* The nearest frame in `direction` that has the `count` columns, and their `values`; -1 if there is none. */
GL_LOCAL int nearest_known(gl_stage *source, int frame, int direction, const int32_t *columns, int count,
                           float *values)
{
    float in[GL_WIDEST];
    for (frame += direction; frame >= 0 && frame < source->frames; frame += direction) {
        gl_read(source, frame, in);
        gl_gather(in, columns, count, values);
        if (!any_missing(values, count)) return frame;
    }
    return -1;
}

/* The values on both sides of a gap, and the share of the way between them; -1 if it cannot be bridged. */
GL_LOCAL float gap_ends(gl_stage *stage, int frame, const int32_t *columns, int count, float *before,
                        float *after)
{
    const gl_fill_gaps *own = stage->settings;
    int first = nearest_known(stage->source, frame, -1, columns, count, before);
    int last = nearest_known(stage->source, frame, 1, columns, count, after);
    if (first < 0 && last < 0) return -1;
    int last_missing = last < 0 ? stage->frames - 1 : last - 1;
    float missing_for = first < 0 ? gl_time(stage, last) : gl_time(stage, last_missing) - gl_time(stage, first);
    if (missing_for > own->longest * 1.0001f) return -1; /* the margin is for rounding */
    /* At a take's ends the nearest value is held. */
    if (first < 0) gl_copy(after, count, before);
    if (last < 0) gl_copy(before, count, after);
    if (first < 0 || last < 0) return 0;
    return (gl_time(stage, frame) - gl_time(stage, first)) / (gl_time(stage, last) - gl_time(stage, first));
}

void gl_fill_gaps_read(gl_stage *stage, int frame, float *out)
{
    const gl_fill_gaps *own = stage->settings;
    float before[4], after[4], share;
    gl_read(stage->source, frame, out);
    for (int k = 0; k < own->quaternions.count; k++) {
        const int32_t *columns = own->quaternions.at + 4 * k;
        gl_gather(out, columns, 4, before);
        if (!any_missing(before, 4)) continue;
        if ((share = gap_ends(stage, frame, columns, 4, before, after)) < 0) return;
        gl_normalize(before);
        gl_normalize(after);
        gl_slerp(before, after, share);
        gl_scatter(before, columns, 4, out);
    }
    for (int32_t c = 0; c < stage->width; c++) {
        if (!isnan(out[c])) continue;
        if ((share = gap_ends(stage, frame, &c, 1, before, after)) < 0) return;
        float change = *after - *before;
        out[c] = *before + share * change;
        for (int k = 0; k < own->angles.count; k++) {
            if (own->angles.at[k] != c) continue;
            float short_way = *before + share * (change - 2 * GL_PI * gl_whole_turns(change));
            out[c] = gl_in_device_range(short_way, gl_min(*before, *after), gl_max(*before, *after));
        }
    }
}
