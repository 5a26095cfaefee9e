/* From a model's scores to a label: the confidence, and rejection of what is no trained gesture. */
#ifndef GL_DECISION_H
#define GL_DECISION_H

#include "classifiers.h"

enum { GL_IS_REJECTED = -1, GL_IS_BAD_INPUT = -2 };

/* Each class's usual profile, which is each channel's mean and the logarithm of its standard deviation. */
typedef struct {
    const float *floors, *centres, *whitening;
    float usual_distance, weight;
    float *profile; /* working memory */
} gl_profiles;
/* How much an unusual profile for the class `best` takes off the familiarity. */
GL_API float gl_profile_penalty(const gl_profiles *profiles, const gl_series *input, int best);

typedef struct {
    float usual_other, usual_lead, threshold;
    const float *centre, *least_spread;
    const float *allowances; /* of each class, or NULL */
    float most_distance, most_step;
    float *mean, *before; /* working memory: a frame each */
    float (*penalty)(const gl_profiles *profiles, const gl_series *input, int best); /* may be NULL */
    const gl_profiles *profiles;
} gl_rejection;

typedef struct {
    gl_model model;
    float temperature;
    int background;                /* the class of movement between gestures, or -1 */
    const gl_rejection *rejection; /* may be NULL */
} gl_classifier;
/* Returns a class, GL_IS_REJECTED or GL_IS_BAD_INPUT. Unless it is the last, it writes the other two. */
GL_API int gl_classify(const gl_classifier *own, const gl_series *input, int *likeliest, float *confidence);

#endif
