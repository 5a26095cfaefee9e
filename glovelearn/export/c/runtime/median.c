#include "median.h"

int gl_median_filter_start(gl_stage *stage)
{
    const gl_median_filter *own = stage->settings;
    gl_forget(&own->recent);
    return 1;
}

void gl_median_filter_read(gl_stage *stage, int frame, float *out)
{
    const gl_median_filter *own = stage->settings;
    const int size = own->recent.size, last = stage->frames - 1;
    float *sorted = own->sorted;
    if (last < 2) { /* mirrored, two frames would only swap places */
        gl_read(stage->source, frame, out);
        return;
    }
    for (int i = 0; i < size; i++) {
        /* The take is mirrored about its first and last frame. */
        int at = frame + i - size / 2;
        at = (at < 0 ? -at : at) % (2 * last);
        own->around[i] = gl_read_recent(&own->recent, stage->source, at > last ? 2 * last - at : at);
    }
    gl_copy(own->around[size / 2], stage->width, out);
    for (int k = 0; k < own->columns.count; k++) {
        int c = own->columns.at[k];
        for (int i = 0; i < size; i++) {
            float value = own->around[i][c];
            int at = i;
            for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
            sorted[at] = value;
        }
        out[c] = sorted[size / 2];
    }
}
