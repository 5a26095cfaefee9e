/* The stream's first part: from a frame's channels to features of about unit spread, using no later frame.

   They come in this order: plain channels, the envelopes of raw EMG, orientations, a hand skeleton. */
#ifndef GL_FRAME_FEATURES_H
#define GL_FRAME_FEATURES_H

#include "oriented.h"
#include "skeleton.h"

/* A group of features that only some gloves have. `make` writes them and returns their count. */
typedef struct {
    int (*make)(const void *settings, const float *frame, int is_first, float *out);
    const void *settings;
} gl_feature_group;

/* The logarithm of the running mean of each change from frame to frame. */
typedef struct {
    gl_columns columns;
    float smoothing, start, floor;
    float *before, *envelope; /* working memory */
} gl_envelopes;
GL_API int gl_make_envelopes(const void *settings, const float *frame, int is_first, float *out);

/* The first sensor in `order` gives up in its own axes, and its turn since the frame before. Each other one gives
   its x and y axes as the first sees them. */
typedef struct {
    gl_sensors sensors;
    gl_columns order;
    float *before; /* working memory: a rotation matrix */
} gl_directions;
GL_API int gl_make_directions(const void *settings, const float *frame, int is_first, float *out);

/* As gl_palm_relative, with the palm's change of position in place of its position. */
typedef struct {
    gl_skeleton skeleton;
    float *before; /* working memory: a position */
} gl_hand_shape;
GL_API int gl_make_hand_shape(const void *settings, const float *frame, int is_first, float *out);

typedef struct {
    int channels;
    const float *fallback; /* stands in for a channel that has not yet given a reading */
    gl_columns plain;
    int n_groups;
    const gl_feature_group *groups;
    int made; /* features, before `components` */
    const float *centre, *gain;
    const float *follow_step; /* by which a feature's resting level follows it in a frame */
    int count;                /* of the features that come out */
    const float *components;  /* a row for each of those, or NULL */
    /* Working memory. Without `recent`, which holds two frames, spikes are not removed. */
    float *readings, *values, *resting, *recent, *projected;
} gl_features;
/* Returns the frame's features, which are always finite. A missing reading is replaced by the one before. */
GL_API const float *gl_frame_features(const gl_features *own, const float *frame, int is_first);

#endif
