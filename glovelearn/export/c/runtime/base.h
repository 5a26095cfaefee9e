/* What every file of glovelearn's device code shares.

   The files of this folder are plain C99, and each compiles by itself. An export copies them into one source,
   above the model's numbers, and the compiler leaves out whatever that model does not call. Nothing allocates
   or recurses without a bound: an object's working memory is a static array that its settings point to. */
#ifndef GL_BASE_H
#define GL_BASE_H

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* An export makes the functions static, so that one firmware can hold several models. */
#ifndef GL_API
#define GL_API
#endif

/* For an inner loop, which needs all the registers for itself. */
#ifdef __GNUC__
#define GL_NOT_INLINED __attribute__((noinline, unused))
#else
#define GL_NOT_INLINED
#endif

/* The sizes of arrays on the stack. An export sets them to what its model needs. */
#ifndef GL_WIDEST
#define GL_WIDEST 128 /* values in a frame that any stage reads */
#endif
#ifndef GL_MOST_CLASSES
#define GL_MOST_CLASSES 128
#endif

/* A model's weights are in double precision only where they are so large that single would show. */
#ifdef GL_DOUBLE_WEIGHTS
typedef double gl_real;
#define GL_REAL(function) function
#else
typedef float gl_real;
#define GL_REAL(function) function##f
#endif

#define GL_PI 3.14159265f
#define GL_DEGREE (GL_PI / 180)
#define GL_GRAVITY 9.80665f /* m/s^2 */

/* Some columns of a frame, or some groups of them, such as the four of each quaternion. */
typedef struct {
    int count; /* of columns, or of groups */
    const int32_t *at;
} gl_columns;

static inline void gl_copy(const float *from, int count, float *to)
{
    for (int i = 0; i < count; i++) to[i] = from[i];
}

static inline void gl_fill(float *values, int count, float value)
{
    for (int i = 0; i < count; i++) values[i] = value;
}

static inline void gl_gather(const float *frame, const int32_t *columns, int count, float *out)
{
    for (int i = 0; i < count; i++) out[i] = frame[columns[i]];
}

static inline void gl_scatter(const float *values, const int32_t *columns, int count, float *frame)
{
    for (int i = 0; i < count; i++) frame[columns[i]] = values[i];
}

static inline float gl_dot(const float *a, const float *b, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

/* Unlike fminf and fmaxf, these need no call into libm. A NaN in `a` gives `b`. */
static inline float gl_min(float a, float b)
{
    return a < b ? a : b;
}

static inline float gl_max(float a, float b)
{
    return a > b ? a : b;
}

static inline float gl_clip(float value, float limit)
{
    return gl_max(gl_min(value, limit), -limit);
}

static inline int gl_all_finite(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!(fabsf(values[i]) <= FLT_MAX)) return 0;
    return 1;
}

#endif
