/* Stages that make one vector of a take. */
#ifndef GL_VECTORS_H
#define GL_VECTORS_H

#include "rotations.h"
#include "statistics.h"

/* The settings of each begin with `vector`: working memory that `start` fills and this reads. */
GL_API void gl_vector_read(gl_stage *stage, int frame, float *out);

typedef struct {
    float *vector;
    int count;
    gl_statistic *const *statistics;
} gl_statistics;
GL_API int gl_statistics_start(gl_stage *stage);

/* Each channel's median, and each sensor's mean rotation. */
typedef struct {
    float *vector;
    gl_columns quaternions, eulers;
    void (*from_euler)(const float *angles, float *q); /* these two are set only with `eulers`, to spare the code */
    void (*to_euler)(const float *q, float *angles);
} gl_posture;
GL_API int gl_posture_start(gl_stage *stage);

enum { GL_EMG_MAV, GL_EMG_RMS, GL_EMG_WAVEFORM_LENGTH, GL_EMG_ZERO_CROSSINGS, GL_EMG_SLOPE_CHANGES };
/* The `features` of each EMG channel, then the mean and the standard deviation of each other one. */
typedef struct {
    float *vector;
    gl_columns columns, others;
    int count;
    const int32_t *features;
    float threshold; /* a crossing or a change of slope that moves less is noise */
} gl_emg_features;
GL_API int gl_emg_features_start(gl_stage *stage);

/* The leading eigenvectors of the take's covariance (Akan, 2019). */
typedef struct {
    float *vector;
    float *covariance, *axes; /* working memory: each is channels x channels */
} gl_eigenvectors;
GL_API int gl_eigenvectors_start(gl_stage *stage);

#endif
