/* Stages that pick, correct or rescale the channels of one frame. */
#ifndef GL_CHANNELS_H
#define GL_CHANNELS_H

#include "stage.h"

/* Its settings are the columns to keep. */
GL_API void gl_select_apply(const gl_stage *stage, const float *in, float *out);

/* (value - offset) / scale. */
typedef struct {
    const float *offset, *scale;
} gl_scale;
GL_API void gl_scale_apply(const gl_stage *stage, const float *in, float *out);

/* The same for a forest: whole counts often lie exactly on a threshold, where the last bit decides. */
typedef struct {
    const double *offset, *scale;
} gl_exact_scale;
GL_API void gl_exact_scale_apply(const gl_stage *stage, const float *in, float *out);

/* matrix * (raw - offset), for each three axes of a sensor. */
typedef struct {
    gl_columns columns;
    const float *offsets, *matrices;
} gl_calibrate;
GL_API void gl_calibrate_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    const float *mean, *components; /* a row for each component */
} gl_pca;
GL_API void gl_pca_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    gl_columns columns;
    float *first; /* working memory: the take's first frame */
} gl_subtract_start;
GL_API int gl_subtract_start_start(gl_stage *stage);
GL_API void gl_subtract_start_apply(const gl_stage *stage, const float *in, float *out);

#endif
