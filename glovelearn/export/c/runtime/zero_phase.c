#include "zero_phase.h"

#define MOST_SECTIONS 16 /* of a band-pass of the highest order */
#define MOST_PADDING 2000

/* The value beyond an `end` that mirrors the value `inside`: turned about the end if `odd`, else as it is. */
GL_LOCAL float mirrored(float end, float inside, int odd)
{
    return odd ? 2 * end - inside : inside;
}

/* Filters in place. The take is extended at both ends, so that the filter has settled. */
GL_LOCAL void both_ways(const gl_cascade *cascade, float *values, int frames, int odd, float *tail)
{
    const int last = frames - 1, padding = last < MOST_PADDING ? last : MOST_PADDING;
    float state[2 * MOST_SECTIONS];
    for (int i = 0; i < padding; i++) tail[i] = mirrored(values[last], values[last - 1 - i], odd);
    gl_settle(cascade, state, mirrored(values[0], values[padding], odd));
    for (int i = padding; i > 0; i--) gl_filter_value(cascade, state, mirrored(values[0], values[i], odd));
    for (int i = 0; i <= last; i++) values[i] = gl_filter_value(cascade, state, values[i]);
    for (int i = 0; i < padding; i++) tail[i] = gl_filter_value(cascade, state, tail[i]);
    gl_settle(cascade, state, tail[padding - 1]);
    for (int i = padding - 1; i >= 0; i--) gl_filter_value(cascade, state, tail[i]);
    for (int i = last; i >= 0; i--) values[i] = gl_filter_value(cascade, state, values[i]);
}

int gl_zero_phase_start(gl_stage *stage)
{
    const gl_zero_phase *own = stage->settings;
    const int frames = stage->frames;
    float in[GL_WIDEST];
    if (frames > own->most_frames) return 0;
    for (int frame = 0; frame < frames; frame++) {
        gl_read(stage->source, frame, in);
        for (int k = 0; k < own->columns.count; k++) own->filtered[k * frames + frame] = in[own->columns.at[k]];
    }
    for (int k = 0; frames > 1 && k < own->columns.count; k++) {
        float *values = own->filtered + k * frames, *tail = own->filtered + own->columns.count * frames;
        both_ways(&own->filter, values, frames, 1, tail);
        if (!own->envelope.count) continue;
        for (int i = 0; i < frames; i++) values[i] = fabsf(values[i]);
        /* Turned about its last value, a rectified signal would end on that noise. */
        both_ways(&own->envelope, values, frames, 0, tail);
        for (int i = 0; i < frames; i++)
            if (values[i] < 0) values[i] = 0;
    }
    return 1;
}

void gl_zero_phase_read(gl_stage *stage, int frame, float *out)
{
    const gl_zero_phase *own = stage->settings;
    if (own->columns.count < stage->width) gl_read(stage->source, frame, out);
    for (int k = 0; k < own->columns.count; k++) out[own->columns.at[k]] = own->filtered[k * stage->frames + frame];
}
