/* The network's inputs. Frames are pooled into ticks, and recent ticks into blocks that widen with age. */
#ifndef GL_CONTEXT_H
#define GL_CONTEXT_H

#include "base.h"

/* A tick is each feature's mean, and then each one's mean absolute change. Edges count ticks back from the newest. */
typedef struct {
    int width; /* features */
    int frames_per_tick;
    int level_blocks, change_blocks;
    const int32_t *level_edges, *change_edges; /* one more than blocks */
    int reference;             /* the level block that holds the scored tick */
    const float *change_floor; /* added before the logarithm, so that sensor noise says nothing */
    int history;               /* ticks in the ring */
    float *sums, *before, *ring; /* working memory: the open tick, the last frame, and the ticks */
} gl_context;

typedef struct {
    int frames; /* in the open tick */
    int newest; /* the ring's latest tick, or -1 */
} gl_context_state;

/* Adds a frame's features. Returns 1 if that completed a tick. */
GL_API int gl_pool_frame(const gl_context *own, gl_context_state *state, const float *features, int is_first);
/* At a stream's end, the last tick stands in for those that never came. */
GL_API void gl_repeat_tick(const gl_context *own, gl_context_state *state);
/* The reference block's mean, each other level block's difference from it, and the logarithm of each change block. */
GL_API void gl_block_inputs(const gl_context *own, const gl_context_state *state, float *inputs);

#endif
