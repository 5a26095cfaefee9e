/* Comparing an input with the references that a model stores. */
#ifndef GL_DISTANCES_H
#define GL_DISTANCES_H

#include "series.h"

typedef struct {
    int count;
    const void *references;
    void (*prepare)(const void *references, const gl_series *input); /* once for each input; may be NULL */
    gl_real (*compare)(const void *references, const gl_series *input, int reference);
} gl_comparison;

/* References that are vectors, row after row. Shrunk ones are `codes * steps + offsets`, column by column. */
typedef struct {
    const gl_real *values;
    const int8_t *codes;
    const gl_real *steps, *offsets;
} gl_vectors;
GL_API gl_real gl_compare_dot(const void *references, const gl_series *input, int reference);
GL_API gl_real gl_compare_squared(const void *references, const gl_series *input, int reference);
GL_API gl_real gl_compare_euclidean(const void *references, const gl_series *input, int reference);
GL_API gl_real gl_compare_cityblock(const void *references, const gl_series *input, int reference);

#endif
