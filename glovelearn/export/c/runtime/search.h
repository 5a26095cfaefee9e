/* Viterbi search over a loop of all gestures, by token passing (Young, Russell and Thornton, 1989).

   Node 0 is the background, and each gesture is a chain of nodes. A node's token describes the best path that ends
   there: the gesture under way, and at most one finished gesture that has not been reported yet. Times are ages:
   ticks back from the end of the latest. With the best score kept at zero, nothing grows in a stream of days. */
#ifndef GL_SEARCH_H
#define GL_SEARCH_H

#include "base.h"

typedef struct {
    float score;
    float confidence; /* the highest probability that the gesture under way has had */
    float pending_confidence;
    uint16_t start, pending_start, pending_stop;
    signed int pending : 15;   /* the finished gesture, or -1 */
    unsigned int reported : 1; /* whether the gesture under way has given its event */
} gl_token;

typedef struct {
    int32_t first_node, nodes;
    int32_t first_output, states; /* of the network. The states are spread evenly over the nodes. */
    int32_t is_hold;
    int32_t report_after; /* ticks, after which it is reported without waiting for its end */
} gl_gesture;

/* Scores are natural logarithms of probability. */
typedef struct {
    int count, nodes, outputs_each;
    const gl_gesture *gestures;
    float lowest_score;     /* of one tick, which must not rule a gesture out */
    float start_cost;
    float background_bonus; /* for each tick */
    float lingering_cost;   /* for each tick in a movement's last node, or every end would be late */
    int patience;           /* ticks after its end, by which a gesture is reported */
    float margin;           /* it is reported sooner if all paths without it are this much worse */
    gl_token *tokens;
} gl_search;

typedef struct {
    int gesture, start, stop; /* the last two are ages */
    float confidence;
} gl_found;

GL_API void gl_reset_search(const gl_search *own);
/* Advances by one tick of the network's `scores`. Returns 1 if that decided a gesture. */
GL_API int gl_advance_search(const gl_search *own, const float *scores, gl_found *found);
/* At the end of the stream: what the best path still holds, one gesture a call. */
GL_API int gl_finish_search(const gl_search *own, gl_found *found);

#endif
