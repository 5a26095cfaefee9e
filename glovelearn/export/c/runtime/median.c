#include "median.h"

int gl_median_filter_start(gl_stage *stage)
{
    const gl_median_filter *own = stage->settings;
    gl_forget(&own->recent);
    return 1;
}

GL_LOCAL float median_by_sorting(const gl_median_filter *own, int column)
{
    float *sorted = own->sorted;
    for (int i = 0; i < own->recent.size; i++) {
        float value = own->around[i][column];
        int at = i;
        for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
        sorted[at] = value;
    }
    return sorted[own->recent.size / 2];
}

/* The usual width, in half the time. Neither the least nor the greatest of four values can be the median of five. */
GL_LOCAL float median_of_five(const float *const *rows, int column)
{
    float a = rows[0][column], b = rows[1][column], c = rows[2][column], d = rows[3][column], e = rows[4][column];
    float low = a < b ? a : b, high = a < b ? b : a, other_low = c < d ? c : d, other_high = c < d ? d : c;
    if (other_low > low) low = other_low;
    if (other_high < high) high = other_high;
    if (low > high) return e < high ? high : e > low ? low : e;
    return e < low ? low : e > high ? high : e;
}

void gl_median_filter_read(gl_stage *stage, int frame, float *out)
{
    const gl_median_filter *own = stage->settings;
    const int size = own->recent.size, last = stage->frames - 1;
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
        out[c] = size == 5 ? median_of_five(own->around, c) : median_by_sorting(own, c);
    }
}
