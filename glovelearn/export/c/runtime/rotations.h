/* Angles, vectors of three and quaternions. A quaternion is w, x, y, z. Any result may overwrite an argument. */
#ifndef GL_ROTATIONS_H
#define GL_ROTATIONS_H

#include "base.h"

GL_API float gl_length(const float *vector);
/* All zeros, which gloves send before their filter starts, become the identity. */
GL_API void gl_normalize(float *q);
GL_API void gl_conjugate(float *q);
/* The rotation b, then a. */
GL_API void gl_multiply(const float *a, const float *b, float *out);
GL_API void gl_rotate(const float *q, const float *vector, float *out);
/* The rotation matrix, row after row. Its last row is up, in the sensor's axes. */
GL_API void gl_matrix(const float *q, float *matrix);
/* The rotation that `rate` rad/s makes in `seconds`. */
GL_API void gl_turn(const float *rate, float seconds, float *q);
/* The rotation q, then `angle` about the vertical. */
GL_API void gl_turn_heading(const float *q, float angle, float *out);
/* Moves a the share `done` of the short way to b. */
GL_API void gl_slerp(float *a, const float *b, float done);

/* Euler angles are roll, pitch and yaw. */
GL_API void gl_from_euler(const float *angles, float *q);
GL_API void gl_to_euler(const float *q, float *angles);
GL_API float gl_pitch(const float *q);

/* The nearest whole number of turns; half a turn counts as none. */
GL_API float gl_whole_turns(float angle);
/* The same angle, between -back and a turn more than that. */
GL_API float gl_wrap(float angle, float back);

#endif
