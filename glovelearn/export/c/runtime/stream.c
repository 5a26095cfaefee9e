#include "stream.h"

void gl_restart_stream(const gl_stream *own)
{
    *own->state = (gl_stream_state){0};
}

GL_LOCAL int to_spot(const gl_stream *own, const gl_found *found, gl_spot *spot)
{
    const uint32_t tick = (uint32_t)own->context.frames_per_tick, end = own->state->scored_end;
    spot->label = found->confidence < own->least_confidence ? -1 : own->labels[found->gesture];
    spot->confidence = found->confidence;
    spot->first = end - (uint32_t)found->start * tick;
    spot->last = end - (uint32_t)found->stop * tick - 1;
    return 1;
}

/* After a new tick, scores the one that now has its look-ahead. */
GL_LOCAL int score_tick(const gl_stream *own, gl_spot *spot)
{
    gl_stream_state *state = own->state;
    gl_found found;
    if (state->unscored < own->look_ahead) {
        state->unscored++;
        return 0;
    }
    gl_block_inputs(&own->context, &state->context, own->network.inputs);
    gl_run_network(&own->network);
    state->scored_end += (uint32_t)own->context.frames_per_tick;
    return gl_advance_search(&own->search, own->network.scores, &found) && to_spot(own, &found, spot);
}

int gl_push_frame(const gl_stream *own, const float *frame, gl_spot *spot)
{
    gl_stream_state *state = own->state;
    const int is_first = !state->decoding || state->repeats;
    for (int at = 1; at < own->n_stages; at++) {
        const gl_stage *stage = own->stages + at;
        float *out = at % 2 ? own->odd_frame : own->even_frame;
        if (!state->stages_running && stage->reset) stage->reset(stage);
        stage->apply(stage, frame, out);
        frame = out;
    }
    if (is_first) {
        *state = (gl_stream_state){.frames = state->frames, .scored_end = state->frames};
        state->stages_running = state->decoding = 1;
        gl_reset_search(&own->search);
    }
    state->frames++;
    const float *features = gl_frame_features(&own->features, frame, is_first);
    return gl_pool_frame(&own->context, &state->context, features, is_first) && score_tick(own, spot);
}

int gl_end_stream(const gl_stream *own, gl_spot *spot)
{
    gl_stream_state *state = own->state;
    gl_found found;
    if (state->decoding && state->context.newest >= 0) {
        while (state->repeats < own->look_ahead) {
            state->repeats++;
            gl_repeat_tick(&own->context, &state->context);
            if (score_tick(own, spot)) return 1;
        }
        if (gl_finish_search(&own->search, &found)) return to_spot(own, &found, spot);
    }
    state->decoding = 0;
    return 0;
}
