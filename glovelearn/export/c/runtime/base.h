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

/* Firmware pays only for what it calls. On a microcontroller each function and table gets a section of its own, so
   that the linker can drop it even where the compiler was not given -ffunction-sections and -fdata-sections. */
#if defined(__GNUC__) && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M' && !defined(__PIC__)
#define GL_NUMBERED(kind, number) __attribute__((section(kind ".gl" #number)))
#define GL_EXPANDED(kind, number) GL_NUMBERED(kind, number)
#define GL_SECTION(kind) GL_EXPANDED(kind, __COUNTER__)
#else
#define GL_SECTION(kind)
#endif
#define GL_TABLE GL_SECTION(".rodata") static
#define GL_VARIABLE GL_SECTION(".data") static
#define GL_SCRATCH GL_SECTION(".bss") static

#ifdef __GNUC__
#define GL_LOCAL GL_SECTION(".text") __attribute__((unused)) static inline
#define GL_INNER_LOOP GL_SECTION(".text") __attribute__((unused, noinline)) static /* it needs all the registers */
#else
#define GL_LOCAL static inline
#define GL_INNER_LOOP static
#endif

/* In an export all functions are local, so that one firmware can hold several models. */
#ifdef GL_ONE_FILE
#define GL_API GL_LOCAL
#else
#define GL_API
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

GL_LOCAL void gl_copy(const float *from, int count, float *to)
{
    for (int i = 0; i < count; i++) to[i] = from[i];
}

GL_LOCAL void gl_fill(float *values, int count, float value)
{
    for (int i = 0; i < count; i++) values[i] = value;
}

GL_LOCAL void gl_gather(const float *frame, const int32_t *columns, int count, float *out)
{
    for (int i = 0; i < count; i++) out[i] = frame[columns[i]];
}

GL_LOCAL void gl_scatter(const float *values, const int32_t *columns, int count, float *frame)
{
    for (int i = 0; i < count; i++) frame[columns[i]] = values[i];
}

GL_LOCAL float gl_dot(const float *a, const float *b, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

/* Unlike fminf and fmaxf, these need no call into libm. A NaN in `a` gives `b`. */
GL_LOCAL float gl_min(float a, float b)
{
    return a < b ? a : b;
}

GL_LOCAL float gl_max(float a, float b)
{
    return a > b ? a : b;
}

GL_LOCAL float gl_clip(float value, float limit)
{
    return gl_max(gl_min(value, limit), -limit);
}

GL_LOCAL int gl_all_finite(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!(fabsf(values[i]) <= FLT_MAX)) return 0;
    return 1;
}

#endif
