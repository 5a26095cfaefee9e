/* Dynamic time warping (DTW), a row of the table of cheapest paths at a time. Distances are left squared. */
#ifndef GL_DTW_H
#define GL_DTW_H

#include "distances.h"

/* The references of a full model. Each is stored channel after channel, so a compiler can use vector instructions. */
typedef struct {
    const float *values;
    const int32_t *starts; /* each one's first frame, and then the count of all */
    int window;            /* frames by which a path may leave the diagonal */
    int skipped;           /* frames at the start of both series */
    int centred;           /* whether each channel's mean is taken off */
    float *costs, *row;    /* working memory: the longest reference's frames, and one more */
} gl_dtw;
GL_API gl_real gl_compare_dtw(const void *references, const gl_series *input, int reference);

/* The references of a shrunk model: a few frames each, at one byte a value, which is `code * step + offset`.
   The input is brought to the same form, so the distances need only integer arithmetic. */
typedef struct {
    const int8_t *codes; /* frame after frame */
    const float *offsets;
    float step;
    int frames, window, skipped, centred;
    /* Working memory. Each has room for three more than the input needs. */
    int16_t *input;         /* its codes, channel after channel */
    int32_t *norms, *costs; /* for each frame */
    float *row;
} gl_small_dtw;
GL_API void gl_prepare_small_dtw(const void *references, const gl_series *input);
GL_API gl_real gl_compare_small_dtw(const void *references, const gl_series *input, int reference);

#endif
