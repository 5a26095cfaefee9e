/* Stages that take the jumps out of rotations before these are smoothed, and restore their form afterwards. */
#ifndef GL_CONTINUITY_H
#define GL_CONTINUITY_H

#include "rotations.h"
#include "statistics.h"

typedef struct {
    gl_columns angles, quaternions;
    int positive_start; /* whether each quaternion begins with w >= 0 */
    float *before, *jumps; /* working memory: the frame before, and how often each channel has jumped */
} gl_unwrap;
GL_API void gl_unwrap_reset(const gl_stage *stage);
GL_API void gl_unwrap_apply(const gl_stage *stage, const float *in, float *out);

/* Back to the device's range, which is -180 to 180 or 0 to 360 degrees. It follows an unwrap and one more stage. */
typedef struct {
    gl_columns angles;
    float *low, *high; /* working memory: the range of each channel before the unwrap */
} gl_rewrap;
GL_API int gl_rewrap_start(gl_stage *stage);
GL_API void gl_rewrap_apply(const gl_stage *stage, const float *in, float *out);
/* `angle` in the range of a device that measured `low` to `high`. If these fit neither range, it stays. */
GL_API float gl_in_device_range(float angle, float low, float high);

/* Its settings are the gl_columns of the quaternions. */
GL_API void gl_unit_quaternions_apply(const gl_stage *stage, const float *in, float *out);

#endif
