#include "context.h"

GL_LOCAL void add_tick(const gl_context *own, gl_context_state *state, const float *tick)
{
    /* The first tick stands in for all those before it. */
    for (int copies = state->newest < 0 ? own->history : 1; copies > 0; copies--) {
        state->newest = state->newest + 1 < own->history ? state->newest + 1 : 0;
        gl_copy(tick, 2 * own->width, own->ring + state->newest * 2 * own->width);
    }
}

int gl_pool_frame(const gl_context *own, gl_context_state *state, const float *features, int is_first)
{
    if (is_first) {
        *state = (gl_context_state){.frames = 0, .newest = -1};
        gl_copy(features, own->width, own->before);
    }
    if (state->frames == 0) gl_fill(own->sums, 2 * own->width, 0);
    for (int k = 0; k < own->width; k++) {
        own->sums[k] += features[k];
        own->sums[own->width + k] += fabsf(features[k] - own->before[k]);
        own->before[k] = features[k];
    }
    if (++state->frames < own->frames_per_tick) return 0;
    for (int k = 0; k < 2 * own->width; k++) own->sums[k] /= (float)own->frames_per_tick;
    add_tick(own, state, own->sums);
    state->frames = 0;
    return 1;
}

void gl_repeat_tick(const gl_context *own, gl_context_state *state)
{
    add_tick(own, state, own->ring + state->newest * 2 * own->width);
}

/* The mean over the ticks between two edges, of the half of each that begins at `offset`. */
GL_LOCAL void block_mean(const gl_context *own, int newest, const int32_t *edges, int offset, float *out)
{
    const float share = 1 / (float)(edges[1] - edges[0]);
    gl_fill(out, own->width, 0);
    for (int age = edges[0]; age < edges[1]; age++) {
        int place = newest >= age ? newest - age : newest - age + own->history;
        const float *tick = own->ring + place * 2 * own->width + offset;
        for (int k = 0; k < own->width; k++) out[k] += tick[k];
    }
    for (int k = 0; k < own->width; k++) out[k] *= share;
}

void gl_block_inputs(const gl_context *own, const gl_context_state *state, float *inputs)
{
    const int width = own->width;
    for (int block = 0; block < own->level_blocks; block++)
        block_mean(own, state->newest, own->level_edges + block, 0, inputs + block * width);
    for (int block = 0; block < own->level_blocks; block++)
        for (int k = 0; block != own->reference && k < width; k++)
            inputs[block * width + k] -= inputs[own->reference * width + k];
    for (int block = 0; block < own->change_blocks; block++) {
        float *changes = inputs + (own->level_blocks + block) * width;
        block_mean(own, state->newest, own->change_edges + block, width, changes);
        for (int k = 0; k < width; k++) changes[k] = logf(changes[k] + own->change_floor[k]);
    }
}
