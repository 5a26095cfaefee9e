/* The steps `butterworth`, `notch` and `emg_envelope` on a take: forwards, then backwards.

   This is the one stage that must keep a copy of the take, so it limits the take's length. */
#ifndef GL_ZERO_PHASE_H
#define GL_ZERO_PHASE_H

#include "sections.h"
#include "stage.h"

typedef struct {
    gl_columns columns;
    gl_cascade filter;
    gl_cascade envelope; /* if it has sections, it smooths the rectified output of `filter` */
    int most_frames;
    float *filtered; /* working memory: most_frames for each column, and once more for the padding */
} gl_zero_phase;
GL_API int gl_zero_phase_start(gl_stage *stage);
GL_API void gl_zero_phase_read(gl_stage *stage, int frame, float *out);

#endif
