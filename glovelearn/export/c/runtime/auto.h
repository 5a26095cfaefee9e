/* The model `auto`: a kernel ELM on a weighted sum of kernels, one for each view of the input. */
#ifndef GL_AUTO_H
#define GL_AUTO_H

#include "distances.h"

typedef struct gl_auto gl_auto;
typedef struct gl_view gl_view;
struct gl_view {
    void (*place)(const gl_view *view, const gl_series *laid_out); /* fills `seen`; NULL if it sees all as it is */
    gl_series seen;
    gl_comparison comparison;
    float share, gamma;
    /* Of a view that is a vector: its features, less `centre`, times `scales` or else `projection`. */
    float (*feature)(const void *features, const gl_series *laid_out, int index);
    void (*measure)(const void *features, const gl_auto *model, const gl_series *input); /* first, if not NULL */
    const void *features;
    const float *centre, *scales, *projection;
};
GL_API void gl_place_part_means(const gl_view *view, const gl_series *laid_out);
GL_API void gl_place_features(const gl_view *view, const gl_series *laid_out);

/* Its `features` are the columns to read. */
GL_API float gl_posture_feature(const void *features, const gl_series *laid_out, int index);

/* Random convolution kernels. A feature is a node's mean output over one half of the frames. */
typedef struct {
    const int32_t *nodes; /* of each feature */
    const int8_t *halves;
    const int8_t *mix, *dilations; /* of each node: it filters a signed sum of channels */
    int n_taps;
    const float *taps, *biases;
    float *mixed; /* working memory: a value for each frame */
} gl_filters;
GL_API float gl_filter_feature(const void *features, const gl_series *laid_out, int index);

/* A feature is the log power of one channel in one band of frequency, over the input at its own length. */
typedef struct {
    int count;
    const int32_t *bands, *columns; /* of each feature */
    const float *filters; /* of each band: g, a and b in y[t] = g (x[t] - x[t-2]) + a y[t-1] + b y[t-2] */
    float floor;
    float *memory; /* of each feature: the power, y[t-1] and y[t-2] */
} gl_spectrum;
GL_API void gl_measure_spectrum(const void *features, const gl_auto *model, const gl_series *input);
GL_API float gl_spectrum_feature(const void *features, const gl_series *laid_out, int index);

struct gl_auto {
    gl_series laid_out; /* the input at the one length, and on the one scale, that all views start from */
    int antialias;      /* whether an input of twice that length is averaged down */
    const float *offset;
    float scale;
    int count;
    const gl_view *views;
    const float *weights;
};
GL_API void gl_auto_score(const void *settings, const gl_series *input, int classes, float *scores);

#endif
