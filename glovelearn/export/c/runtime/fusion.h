/* The step `fuse`: an orientation for each sensor, from its gyro, accelerometer and magnetometer.

   This file bridges missing readings and restarts the filters, which are in files of their own. */
#ifndef GL_FUSION_H
#define GL_FUSION_H

#include "rotations.h"
#include "stage.h"

enum { GL_GYR, GL_ACC, GL_MAG };

/* One frame of one sensor, in rad/s, m/s^2 and any unit of field. Zeros in acc or mag mean no reading. */
typedef struct {
    float seconds;
    float gyr[3], acc[3], mag[3];
} gl_readings;

/* `filter` holds its settings and a state for each sensor. Each gives q, from sensor to east-north-up. */
typedef struct {
    void (*reset)(const void *filter, int sensor);
    void (*start)(const void *filter, int sensor, const gl_readings *readings, float *q);
    void (*update)(const void *filter, int sensor, const gl_readings *readings, float *q);
    const void *filter;
    int skips_repeats; /* whether a repeated sample of a slow magnetometer counts as missing */
} gl_orientation_filter;

typedef struct {
    float last[3][3];    /* the latest real reading of each kind */
    float carried[3][3]; /* the same, turned with the sensor since */
    float ages[3];       /* seconds */
    float q[4];
    float offset[4]; /* keeps the sign, and the heading, over a fresh start */
    uint8_t has_acc, has_mag; /* what the filter was last started with */
    uint8_t running;
} gl_fused_sensor;

/* It gives the channels `kept`, with holes in the readings filled, and then each sensor's quaternion. */
typedef struct {
    gl_columns sensors; /* nine columns each; -1 where there is no magnetometer */
    gl_columns kept;
    float period; /* seconds, of the training recordings */
    gl_orientation_filter method;
    gl_fused_sensor *states;
} gl_fuse;
GL_API void gl_fuse_reset(const gl_stage *stage);
GL_API void gl_fuse_apply(const gl_stage *stage, const float *in, float *out);

/* The orientation from one frame. Without a field, it is the smallest rotation that puts acc upright. */
GL_API void gl_first_orientation(const gl_readings *readings, float *q);
/* The Kalman update of three numbers and their covariance, for one measured number whose Jacobian is `row`. */
GL_API void gl_observe(float *estimate, float *covariance, const float *row, float measured, float variance);

#endif
