/* Ties the heading of sensors without a magnetometer to their neighbours', through the joints between them.

   The sensors on the two sides of a hinge share its axis, so the angle between their two views of that axis, seen
   from above, is the difference of their heading errors. A scalar Kalman filter follows it for each joint. */
#ifndef GL_FINGER_HEADING_H
#define GL_FINGER_HEADING_H

#include "rotations.h"
#include "stage.h"

typedef struct {
    int parent, child;                      /* sensors */
    const float *parent_turn, *child_turn; /* which bring them into the joint's frame */
    float sideways_seconds;                 /* over which a sideways bend is put down to drift */
    int to_child;                           /* whether the child is the one to be corrected */
} gl_link;

/* It follows `fuse`, whose quaternions end the frame. */
typedef struct {
    int sensors, count;
    const gl_link *links;             /* outwards from the steady sensors */
    float *differences, *variances; /* working memory, for each link; variances are in seconds of drift */
} gl_finger_heading;
GL_API void gl_finger_heading_reset(const gl_stage *stage);
GL_API void gl_finger_heading_apply(const gl_stage *stage, const float *in, float *out);

#endif
