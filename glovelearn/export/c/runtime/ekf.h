/* The quaternion extended Kalman filter of Fang et al. (2017), plain or with gated updates.

   Its covariance is that of the small world-frame rotation which takes the estimate to the truth. Variances are in
   units of the gyro's noise density, so that the settings are time constants at any rate. */
#ifndef GL_EKF_H
#define GL_EKF_H

#include "fusion.h"

typedef struct {
    float q[4], covariance[9], bias[3];
    float north, up, field_seconds;           /* the reference field, and for how long it has been averaged */
    float acc_disturbance, field_disturbance; /* running mean squares */
    float rest_seconds;
} gl_ekf_state;

typedef struct {
    float tau_acc, tau_mag; /* seconds */
    int gated;
    gl_ekf_state *states;
} gl_ekf;
GL_API void gl_ekf_reset(const void *filter, int sensor);
GL_API void gl_ekf_start(const void *filter, int sensor, const gl_readings *readings, float *q);
GL_API void gl_ekf_update(const void *filter, int sensor, const gl_readings *readings, float *q);

#endif
