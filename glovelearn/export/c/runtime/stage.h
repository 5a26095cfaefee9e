/* Stages: the steps between the raw frames and the model.

   In a stream, each frame goes through every stage's `apply`. In a take, a stage computes one frame from the
   frames that it asks of the stage before, so no take is copied and the memory does not grow with its length. */
#ifndef GL_STAGE_H
#define GL_STAGE_H

#include "base.h"

typedef struct gl_stage gl_stage;
struct gl_stage {
    gl_stage *source; /* the stage before */
    int width;        /* values in a frame that this stage gives */
    const void *settings;

    /* A stage that needs no later frame has `apply`, and `reset` if it remembers earlier ones. */
    void (*apply)(const gl_stage *stage, const float *in, float *out);
    void (*reset)(const gl_stage *stage);
    float seconds; /* between the frame before and the one given to `apply` */

    /* For takes. `start` may look at the whole take, and returns 0 if it cannot use it. Without `read`, a
       frame is `apply` of the source's. */
    int (*start)(gl_stage *stage);
    void (*read)(gl_stage *stage, int frame, float *out);
    int frames;
    int next;           /* the frame that a stage with `reset` has got to */
    const float *times; /* or NULL for frames that are `period` seconds apart */
    float period;
};

/* The last few frames that a stage has asked of its source. */
typedef struct {
    int size;
    int32_t *frames; /* which frame each row holds */
    float *rows;
} gl_recent;

/* The first stage of a take, whose `settings` are the caller's values. */
GL_API void gl_read_take(gl_stage *stage, int frame, float *out);
/* Starts the stages up to `last`. Returns 0 if one refuses, or if `complete` gives a value that is not finite. */
GL_API int gl_start_take(gl_stage *stages, int last, int complete);
GL_API void gl_read(gl_stage *stage, int frame, float *out);
/* Seconds since the take began. */
GL_API float gl_time(const gl_stage *stage, int frame);

GL_API void gl_forget(const gl_recent *recent);
/* The source's frame. It stays valid until one is asked for that is a multiple of `size` frames away. */
GL_API const float *gl_read_recent(const gl_recent *recent, gl_stage *source, int frame);

#endif
