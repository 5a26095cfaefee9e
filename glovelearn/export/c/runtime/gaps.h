/* The step `fill_gaps`: bridging the values that a sensor failed to deliver in a take. */
#ifndef GL_GAPS_H
#define GL_GAPS_H

#include "continuity.h"

typedef struct {
    float longest; /* seconds, or frames where there is no clock; a longer gap stays NaN */
    gl_columns angles, quaternions;
} gl_fill_gaps;
GL_API void gl_fill_gaps_read(gl_stage *stage, int frame, float *out);

#endif
