/* Madgwick's gradient-descent orientation filter (2010), with its equations as printed. */
#ifndef GL_MADGWICK_H
#define GL_MADGWICK_H

#include "fusion.h"

typedef struct {
    float q[4]; /* with x to the north, as in the equations */
} gl_madgwick_state;

typedef struct {
    float beta; /* rad/s */
    gl_madgwick_state *states;
} gl_madgwick;
GL_API void gl_madgwick_reset(const void *filter, int sensor);
GL_API void gl_madgwick_start(const void *filter, int sensor, const gl_readings *readings, float *q);
GL_API void gl_madgwick_update(const void *filter, int sensor, const gl_readings *readings, float *q);

#endif
