/* The causal VQF orientation filter of Laidig and Seel (2023), with its default settings.

   The gyro is integrated alone. A low-pass of the acceleration in that nearly fixed frame corrects the tilt, and
   the field corrects only the heading. The gyro's bias is estimated both at rest and in motion. */
#ifndef GL_VQF_H
#define GL_VQF_H

#include "fusion.h"
#include "sections.h"

/* A second-order Butterworth low-pass, which gives the plain mean for its first frames. */
typedef struct {
    gl_cascade cascade; /* of one section */
    int32_t opening_frames;
} gl_vqf_low_pass;

typedef struct {
    float gyro_q[4], tilt_q[4], heading;
    float bias[3], bias_covariance[9];
    /* The low-passes: their counts of opening frames, and two floats for each value. */
    int32_t gyr_frames, acc_frames, gravity_frames, bias_frames, field_frames;
    float gyr_state[2 * 3], acc_state[2 * 3], gravity_state[2 * 3], bias_state[2 * 11], field_state[2 * 2];
    float smooth_gyr[3], rest_seconds;
    /* The field's strength and dip: the accepted ones, and those that may replace them. */
    float reference[2], candidate[2];
    float undisturbed_seconds, candidate_seconds, rejected_seconds, opening_gain;
    int disturbed;
} gl_vqf_state;

typedef struct {
    float period;    /* seconds */
    float tau_mag;   /* seconds */
    float rest_rate; /* rad/s by which the gyro may vary at rest */
    float heading_gain, reference_gain; /* the share of a difference that one frame removes */
    gl_vqf_low_pass gravity, rest, field;
    gl_vqf_state *states;
} gl_vqf;
GL_API void gl_vqf_reset(const void *filter, int sensor);
GL_API void gl_vqf_start(const void *filter, int sensor, const gl_readings *readings, float *q);
GL_API void gl_vqf_update(const void *filter, int sensor, const gl_readings *readings, float *q);

#endif
