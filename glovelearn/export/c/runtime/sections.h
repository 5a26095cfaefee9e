/* Second-order filter sections.

   They are in state-variable form, with trapezoidal integrators. This has the response of the usual biquad, but
   keeps its precision in floats where the cut-off is thousands of times below the sampling rate. */
#ifndef GL_SECTIONS_H
#define GL_SECTIONS_H

#include "base.h"

typedef struct {
    float frequency;       /* tan(pi * natural frequency / sampling rate) */
    float damping;         /* 1 / Q */
    float high, band, low; /* how much of each of the three responses the output holds */
} gl_section;

typedef struct {
    int count;
    const gl_section *sections;
} gl_cascade;

/* `state` is two floats for each section. Sets it as if the input had always been `value`. */
GL_API void gl_settle(const gl_cascade *cascade, float *state, float value);
GL_API float gl_filter_value(const gl_cascade *cascade, float *state, float value);

#endif
