/* The input of a model: frames of values. A vector is a series whose frames lie side by side in `values`. */
#ifndef GL_SERIES_H
#define GL_SERIES_H

#include "stage.h"

typedef struct {
    int frames, width;
    float *values;   /* all frames; or with a `stage`, room for one */
    gl_stage *stage; /* gives the frames of a series whose length is not known in advance */
} gl_series;

/* Takes in the frames of the last stage. Returns 0 if their count is wrong, or a value is not finite. */
GL_API int gl_load_series(gl_series *series, gl_stage *last);
/* Valid until the next call. */
GL_API const float *gl_frame(const gl_series *series, int frame);
/* The mean frame of one of `parts` equal parts. */
GL_API void gl_part_mean(const gl_series *series, int part, int parts, float *out);

#endif
