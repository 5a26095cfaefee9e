/* The step `median_filter`. */
#ifndef GL_MEDIAN_H
#define GL_MEDIAN_H

#include "stage.h"

typedef struct {
    gl_columns columns;
    gl_recent recent;     /* of as many frames as the filter is wide */
    const float **around; /* working memory: a pointer and a value for each of those */
    float *sorted;
} gl_median_filter;
GL_API int gl_median_filter_start(gl_stage *stage);
GL_API void gl_median_filter_read(gl_stage *stage, int frame, float *out);

#endif
