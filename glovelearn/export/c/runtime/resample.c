#include "resample.h"

#define MOST_RESAMPLED_FRAMES 1e6f

int gl_resample_start(gl_stage *stage)
{
    const gl_resample *own = stage->settings;
    float duration = gl_time(stage->source, stage->frames - 1);
    gl_forget(&own->recent);
    stage->times = NULL;
    if (own->rate_hz > 0) {
        stage->period = 1 / own->rate_hz;
        stage->frames = (int)gl_min(duration * own->rate_hz + 1e-4f, MOST_RESAMPLED_FRAMES) + 1;
    } else {
        if (own->length) stage->frames = own->length;
        stage->period = stage->frames > 1 ? duration / (float)(stage->frames - 1) : 0;
    }
    return 1;
}

/* The source's frames on both sides of `time`. Returns the share of the way between them. */
GL_LOCAL float frames_around(gl_stage *stage, float time, const float **before, const float **after)
{
    const gl_resample *own = stage->settings;
    gl_stage *source = stage->source;
    int low = 0, high = source->frames - 1;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (gl_time(source, middle) <= time) low = middle;
        else high = middle;
    }
    *before = gl_read_recent(&own->recent, source, low);
    *after = gl_read_recent(&own->recent, source, high);
    return gl_max(gl_min((time - gl_time(source, low)) / (gl_time(source, high) - gl_time(source, low)), 1), 0);
}

GL_LOCAL void interpolate_rotations(gl_stage *stage, float time, float *out)
{
    const gl_resample *own = stage->settings;
    const float *before, *after;
    float share = frames_around(stage, time, &before, &after);
    for (int k = 0; k < own->quaternions.count; k++) {
        const int32_t *columns = own->quaternions.at + 4 * k;
        float q[4], next[4];
        gl_gather(before, columns, 4, q);
        gl_gather(after, columns, 4, next);
        gl_normalize(q);
        gl_normalize(next);
        own->slerp(q, next, share);
        gl_scatter(q, columns, 4, out);
    }
}

void gl_resample_read(gl_stage *stage, int frame, float *out)
{
    const gl_resample *own = stage->settings;
    float rotations[GL_WIDEST], time = gl_time(stage, frame), span = 0;
    int frames = stage->source->frames, points = 1;
    if (frames == 1) {
        gl_read(stage->source, 0, out);
        return;
    }
    if (own->antialias && stage->frames > 1 && stage->frames <= frames / 2) {
        /* The mean over the new frame's interval, which narrows at the ends so that it stays centred. */
        points = frames / stage->frames;
        span = gl_min(stage->period, 2 * gl_min(time, gl_time(stage->source, frames - 1) - time));
    }
    gl_fill(out, stage->width, 0);
    gl_fill(rotations, stage->width, 0);
    for (int point = 0; point < points; point++) {
        const float *before, *after;
        float offset = span * (((float)point + 0.5f) / (float)points - 0.5f);
        /* Rotations are not averaged. They are read on the way, as going back may cost a stage a new start. */
        if (own->quaternions.count && point == points / 2) interpolate_rotations(stage, time, rotations);
        float share = frames_around(stage, time + offset, &before, &after);
        for (int c = 0; c < stage->width; c++) out[c] += (before[c] + (after[c] - before[c]) * share) / (float)points;
    }
    for (int k = 0; k < 4 * own->quaternions.count; k++)
        out[own->quaternions.at[k]] = rotations[own->quaternions.at[k]];
}
