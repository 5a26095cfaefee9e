/* The whole stream: a frame goes through the stages, the features, the context, the network and the search. */
#ifndef GL_STREAM_H
#define GL_STREAM_H

#include "context.h"
#include "frame_features.h"
#include "network.h"
#include "search.h"

/* All zeros is a stream that has just been reset. */
typedef struct {
    uint32_t frames;     /* pushed since the reset */
    uint32_t scored_end; /* the frame after the latest scored tick */
    int stages_running, decoding;
    int unscored; /* ticks that wait for their look-ahead */
    int repeats;  /* of the last tick, while the stream is being flushed */
    gl_context_state context;
} gl_stream_state;

typedef struct {
    const gl_stage *stages; /* the first stands for the raw frame, and is not applied */
    int n_stages;
    float *even_frame, *odd_frame; /* working memory, which the stages write in turn */
    gl_features features;
    gl_context context;
    int look_ahead; /* ticks */
    gl_network network;
    gl_search search;
    const int32_t *labels; /* of each gesture */
    float least_confidence;
    gl_stream_state *state;
} gl_stream;

typedef struct {
    int label; /* or -1 */
    float confidence;
    uint32_t first, last; /* frames */
} gl_spot;

GL_API void gl_restart_stream(const gl_stream *own);
/* Each returns 1 if it has filled `spot`. */
GL_API int gl_push_frame(const gl_stream *own, const float *frame, gl_spot *spot);
GL_API int gl_end_stream(const gl_stream *own, gl_spot *spot);

#endif
