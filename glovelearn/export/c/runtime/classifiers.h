/* The models. Each `score` function writes one score for each of its `classes`. */
#ifndef GL_CLASSIFIERS_H
#define GL_CLASSIFIERS_H

#include "distances.h"

typedef struct {
    void (*score)(const void *settings, const gl_series *input, int classes, float *scores);
    const void *settings;
    int classes;
} gl_model;

/* The kernel ELM and the SVM. */
typedef struct gl_kernel gl_kernel;
struct gl_kernel {
    gl_comparison comparison;
    gl_real (*kernel)(const gl_kernel *own, gl_real compared);
    gl_real gamma, coef0;
    int degree;
    const gl_real *weights, *intercepts; /* a row of weights for each reference */
};
GL_API gl_real gl_linear_kernel(const gl_kernel *own, gl_real compared);
GL_API gl_real gl_polynomial_kernel(const gl_kernel *own, gl_real compared);
GL_API gl_real gl_sigmoid_kernel(const gl_kernel *own, gl_real compared);
GL_API gl_real gl_exponential_kernel(const gl_kernel *own, gl_real compared);
GL_API void gl_kernel_score(const void *settings, const gl_series *input, int classes, float *scores);

/* k-means and k nearest neighbours: how close each class's nearest reference is, which settles ties in a vote. */
typedef struct {
    gl_comparison comparison;
    int is_squared;
    float scale;
    const int32_t *labels;
    int voters;
    float *nearest; /* working memory: `voters` + 1 of each */
    int32_t *votes;
} gl_nearest;
GL_API void gl_nearest_score(const void *settings, const gl_series *input, int classes, float *scores);

/* The extreme learning machine. */
typedef struct gl_elm gl_elm;
struct gl_elm {
    int nodes;
    gl_real (*node)(const gl_elm *own, const gl_series *input, int node);
    gl_vectors hidden; /* a row for each node; or none, where the weights are +-spread by gl_seeded_bits */
    uint32_t seed;
    gl_real spread;
    const gl_real *biases, *weights;
};
GL_API gl_real gl_sigmoid_node(const gl_elm *own, const gl_series *input, int node);
GL_API gl_real gl_tanh_node(const gl_elm *own, const gl_series *input, int node);
GL_API gl_real gl_rbf_node(const gl_elm *own, const gl_series *input, int node);
GL_API void gl_elm_score(const void *settings, const gl_series *input, int classes, float *scores);
/* 32 random bits for each `index`. */
GL_API uint32_t gl_seeded_bits(uint32_t seed, uint32_t index);

/* Linear discriminant analysis, whose scores are log posteriors. */
typedef struct {
    const float *weights, *intercepts; /* a row of weights for each class */
} gl_lda;
GL_API void gl_lda_score(const void *settings, const gl_series *input, int classes, float *scores);

/* The nodes of all trees end to end. A leaf has the feature -1, and a row of class shares. */
typedef struct {
    int trees;
    const int32_t *roots, *features, *children, *share_rows;
    const float *thresholds, *shares;
} gl_forest;
GL_API void gl_forest_score(const void *settings, const gl_series *input, int classes, float *scores);

/* What `adapt` added: a model's scores, corrected by a Laplacian kernel on the means of equal parts of the input. */
typedef struct {
    gl_model model;
    const int32_t *places; /* of the model's classes among all */
    float usual_other, least, model_share;
    int parts, count;
    int electrodes; /* of an EMG band, whose means are divided by the mean of all */
    const int32_t *emg_columns;
    const float *emg_zeros;
    float least_effort;
    const float *centre, *scale, *references, *weights;
    float *vector; /* working memory */
} gl_adapted;
GL_API void gl_adapted_score(const void *settings, const gl_series *input, int classes, float *scores);

#endif
