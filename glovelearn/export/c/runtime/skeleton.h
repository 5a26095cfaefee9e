/* A tracker's joint positions as the palm sees them. */
#ifndef GL_SKELETON_H
#define GL_SKELETON_H

#include "rotations.h"
#include "stage.h"

/* All but `joints` count joints. */
typedef struct {
    const int32_t *joints; /* the columns of x, y and z of each; -1 where a tracker gives no z */
    int origin;
    const int32_t *knuckles; /* of the index and the little finger, or NULL */
    gl_columns shown, tip_pairs;
} gl_skeleton;
/* Writes the palm's position, its forward and normal axes, each shown joint in the palm's axes, and the distance
   of each pair of fingertips. Returns the count of these values. */
GL_API int gl_palm_relative(const gl_skeleton *own, const float *frame, float *out);

/* The step `relative_joints`, which counts the palm's position from the take's start. */
typedef struct {
    gl_skeleton skeleton;
    gl_columns others;
    float *start; /* working memory */
} gl_relative_joints;
GL_API int gl_relative_joints_start(gl_stage *stage);
GL_API void gl_relative_joints_apply(const gl_stage *stage, const float *in, float *out);

#endif
