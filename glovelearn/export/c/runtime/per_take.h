/* Stages that measure the whole take, and then use that on each of its frames. */
#ifndef GL_PER_TAKE_H
#define GL_PER_TAKE_H

#include "statistics.h"

/* Channels of one kind. A quiet one is scaled as if it moved `share` of what the liveliest does. */
typedef struct {
    gl_columns columns;
    float share;
} gl_channel_group;
typedef struct {
    gl_statistic *offset_of, *scale_of;
    int count;
    const gl_channel_group *groups;
    float *offset, *scale; /* working memory */
} gl_scale_take;
GL_API int gl_scale_take_start(gl_stage *stage);
GL_API void gl_scale_take_apply(const gl_stage *stage, const float *in, float *out);

/* Adds each axis's share of the travel of its three, then the correlation of each pair's changes. */
typedef struct {
    gl_columns columns, pairs;
    float *shares; /* working memory, with the correlations after the shares */
} gl_tremor;
GL_API int gl_tremor_start(gl_stage *stage);
GL_API void gl_tremor_apply(const gl_stage *stage, const float *in, float *out);

#endif
