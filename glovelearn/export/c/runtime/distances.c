#include "distances.h"

GL_LOCAL gl_real stored_value(const gl_vectors *vectors, int start, int column)
{
    if (vectors->values) return vectors->values[start + column];
    return (gl_real)vectors->codes[start + column] * vectors->steps[column] + vectors->offsets[column];
}

gl_real gl_compare_dot(const void *references, const gl_series *input, int reference)
{
    const int size = input->frames * input->width;
    gl_real sum = 0;
    for (int c = 0; c < size; c++) sum += input->values[c] * stored_value(references, reference * size, c);
    return sum;
}

gl_real gl_compare_squared(const void *references, const gl_series *input, int reference)
{
    const int size = input->frames * input->width;
    gl_real sum = 0;
    for (int c = 0; c < size; c++) {
        gl_real gap = input->values[c] - stored_value(references, reference * size, c);
        sum += gap * gap;
    }
    return sum;
}

gl_real gl_compare_euclidean(const void *references, const gl_series *input, int reference)
{
    return GL_REAL(sqrt)(gl_compare_squared(references, input, reference));
}

gl_real gl_compare_cityblock(const void *references, const gl_series *input, int reference)
{
    const int size = input->frames * input->width;
    gl_real sum = 0;
    for (int c = 0; c < size; c++)
        sum += GL_REAL(fabs)(input->values[c] - stored_value(references, reference * size, c));
    return sum;
}
