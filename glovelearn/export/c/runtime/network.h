/* A perceptron with one hidden layer of rectified linear units, which scores each state of each gesture. */
#ifndef GL_NETWORK_H
#define GL_NETWORK_H

#include "base.h"

/* A row of weights for each output: floats, or bytes that stand for `code * step` with a step for each row. */
typedef struct gl_layer gl_layer;
struct gl_layer {
    void (*apply)(const gl_layer *own, const float *in, float *out);
    int inputs, outputs;
    const float *weights;
    const int8_t *codes;
    const float *steps, *biases;
    int16_t *rounded; /* working memory for the inputs of a layer of bytes */
};
GL_API void gl_float_layer(const gl_layer *own, const float *in, float *out);
/* Sums in integers, which a core without a floating-point unit does some twenty times faster. */
GL_API void gl_byte_layer(const gl_layer *own, const float *in, float *out);

typedef struct {
    const float *centre, *gain;
    float most_energy; /* the mean square of scaled inputs, above which they are unlike anything in training */
    float unfamiliar_penalty;
    gl_layer hidden, output;
    float *inputs, *units, *scores; /* working memory */
} gl_network;
/* From `inputs`, which it overwrites, to log probabilities in `scores`. */
GL_API void gl_run_network(const gl_network *own);

#endif
