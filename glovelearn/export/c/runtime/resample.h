/* The step `resample`: evenly spaced frames from unevenly spaced ones. */
#ifndef GL_RESAMPLE_H
#define GL_RESAMPLE_H

#include "rotations.h"
#include "stage.h"

typedef struct {
    int length;    /* or 0 */
    float rate_hz; /* or 0; with neither, a take keeps its count of frames */
    int antialias;
    gl_columns quaternions;
    void (*slerp)(float *a, const float *b, float done); /* set only with `quaternions`, to spare the code */
    gl_recent recent;                                    /* of two frames */
} gl_resample;
GL_API int gl_resample_start(gl_stage *stage);
GL_API void gl_resample_read(gl_stage *stage, int frame, float *out);

#endif
