/* Stages that read each sensor's orientation. */
#ifndef GL_ORIENTED_H
#define GL_ORIENTED_H

#include "rotations.h"
#include "stage.h"

/* Sensors are counted through those that have a quaternion, and then those that have Euler angles. */
typedef struct {
    gl_columns quaternions, eulers;
    void (*from_euler)(const float *angles, float *q); /* set only with `eulers`, to spare the code */
} gl_sensors;
GL_API void gl_orientation(const gl_sensors *sensors, const float *frame, int sensor, float *q);

/* In the next three, what is made of the orientations comes first, and the channels `others` follow. */
typedef struct {
    gl_sensors sensors;
    gl_columns others;
} gl_euler_angles;
GL_API void gl_euler_angles_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    gl_sensors sensors;
    gl_columns others;
    int reference;
    float *undo_start; /* working memory: the inverse of the reference's first orientation */
} gl_relative_orientation;
GL_API int gl_relative_orientation_start(gl_stage *stage);
GL_API void gl_relative_orientation_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    int parent, child;                      /* sensors */
    const float *parent_turn, *child_turn; /* which bring them into the joint's frame */
    int saddle;                             /* whether it also spreads */
    int curls;                              /* whether it bends much further forwards than back */
} gl_joint;
typedef struct {
    gl_sensors sensors;
    gl_columns others;
    int count;
    const gl_joint *joints;
    int by_pitch; /* the difference of two pitch angles (Lin et al., 2018) */
    int left;
} gl_joint_angles;
GL_API void gl_joint_angles_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    gl_sensors sensors;
    gl_columns vectors;
    const int32_t *owners; /* the sensor of each vector */
} gl_world_frame;
GL_API void gl_world_frame_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    gl_sensors sensors;
    gl_columns vectors;
    const int32_t *owners;
    gl_columns upwards; /* the vertical axis of accelerations that are in the world frame already */
} gl_remove_gravity;
GL_API void gl_remove_gravity_apply(const gl_stage *stage, const float *in, float *out);

/* Turns a take about the vertical, so that the hand points along x in its first frame. */
typedef struct {
    gl_sensors sensors;
    gl_columns vectors;
    int reference;
    const float *forward, *normal; /* axes of the reference sensor */
    float *heading, *signs;        /* working memory: one angle, and a sign for each quaternion */
} gl_normalize_heading;
GL_API int gl_normalize_heading_start(gl_stage *stage);
GL_API void gl_normalize_heading_apply(const gl_stage *stage, const float *in, float *out);

typedef struct {
    gl_sensors sensors;
    const float *signs;      /* of each channel */
    const float *half_turns; /* of each sensor, about its axis across the hand */
} gl_mirror;
GL_API void gl_mirror_apply(const gl_stage *stage, const float *in, float *out);

#endif
