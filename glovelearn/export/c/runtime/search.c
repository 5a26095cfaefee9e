#include "search.h"

#define IMPOSSIBLE (-1e30f)

void gl_reset_search(const gl_search *own)
{
    for (int node = 0; node < own->nodes; node++)
        own->tokens[node] = (gl_token){.score = node ? IMPOSSIBLE : 0, .pending = -1};
}

GL_LOCAL gl_token *last_token(const gl_search *own, int gesture)
{
    return own->tokens + own->gestures[gesture].first_node + own->gestures[gesture].nodes - 1;
}

GL_LOCAL gl_found pending_gesture(const gl_token *token)
{
    return (gl_found){token->pending, token->pending_start, token->pending_stop, token->pending_confidence};
}

GL_LOCAL gl_found gesture_under_way(const gl_token *token, int gesture)
{
    return (gl_found){gesture, token->start, 0, token->confidence};
}

/* Each token stays, or moves on by one node if it is better than the one there. */
GL_LOCAL void pass_tokens(const gl_search *own)
{
    gl_token *tokens = own->tokens, released = tokens[0]; /* the best path that may begin something new */
    int ended = -1;
    for (int gesture = 0; gesture < own->count; gesture++) {
        const gl_token *last = last_token(own, gesture);
        if (last->score > released.score && (last->pending < 0 || last->reported)) {
            released = *last;
            ended = gesture;
        }
    }
    if (ended >= 0 && !released.reported) {
        released.pending = ended;
        released.pending_start = released.start;
        released.pending_stop = 0;
        released.pending_confidence = released.confidence;
    }
    released.start = 0;
    released.confidence = 0;
    released.reported = 0;
    for (int gesture = 0; gesture < own->count; gesture++) {
        gl_token *first = tokens + own->gestures[gesture].first_node;
        if (!own->gestures[gesture].is_hold) last_token(own, gesture)->score -= own->lingering_cost;
        for (gl_token *token = last_token(own, gesture); token > first; token--)
            if (token[-1].score > token->score) *token = token[-1];
        /* A posture has to be let go before it can be made again. */
        int may_start = !(gesture == ended && own->gestures[gesture].is_hold);
        if (may_start && released.score - own->start_cost > first->score) {
            *first = released;
            first->score -= own->start_cost;
        }
    }
    tokens[0] = released;
}

/* An age stops growing after some hours, long after its gesture has been reported. */
GL_LOCAL uint16_t one_older(uint16_t age)
{
    return (uint16_t)(age + (age < UINT16_MAX));
}

/* Returns the best token, whose score becomes zero, and its gesture; -1 for the background. */
GL_LOCAL const gl_token *add_scores(const gl_search *own, const float *scores, int *best_gesture)
{
    const gl_token *best = own->tokens;
    *best_gesture = -1;
    own->tokens[0].score += gl_max(scores[0], own->lowest_score) + own->background_bonus;
    for (int gesture = 0; gesture < own->count; gesture++) {
        const gl_gesture *chain = own->gestures + gesture;
        const float *states = scores + chain->first_output;
        float probability = 0;
        for (int state = 0; state < own->outputs_each; state++) probability += expf(states[state]);
        for (int node = 0; node < chain->nodes; node++) {
            gl_token *token = own->tokens + chain->first_node + node;
            token->score += gl_max(states[node * chain->states / chain->nodes], own->lowest_score);
            token->confidence = gl_max(probability, token->confidence);
            if (token->score > best->score) {
                best = token;
                *best_gesture = gesture;
            }
        }
    }
    const float top = best->score;
    for (gl_token *token = own->tokens; token < own->tokens + own->nodes; token++) {
        token->score -= top;
        token->start = one_older(token->start);
        token->pending_start = one_older(token->pending_start);
        token->pending_stop = one_older(token->pending_stop);
    }
    return best;
}

/* Whether the best path has a gesture to report. */
GL_LOCAL int decide(const gl_search *own, const gl_token *best, int gesture, gl_found *found)
{
    int at_last_node = gesture >= 0 && best == last_token(own, gesture);
    if (best->pending >= 0) {
        float rival = IMPOSSIBLE;
        for (int node = 0; node < own->nodes; node++)
            if (own->tokens[node].pending != best->pending) rival = gl_max(own->tokens[node].score, rival);
        *found = pending_gesture(best);
        return at_last_node || best->pending_stop > own->patience || -rival >= own->margin;
    }
    if (gesture < 0 || best->reported || best->start < own->gestures[gesture].report_after) return 0;
    *found = gesture_under_way(best, gesture);
    return at_last_node || own->gestures[gesture].is_hold;
}

/* An event cannot be taken back, so no path may report the same stretch of time again. */
GL_LOCAL void settle(const gl_search *own, const gl_found *found)
{
    const int twice_middle = found->start + found->stop;
    for (int node = 0; node < own->nodes; node++)
        if (2 * own->tokens[node].pending_start > twice_middle) own->tokens[node].pending = -1;
    for (int gesture = 0; gesture < own->count; gesture++) {
        gl_token *token = own->tokens + own->gestures[gesture].first_node;
        for (; token <= last_token(own, gesture); token++) {
            if (2 * token->start <= twice_middle) continue;
            token->reported = 1;
            if (gesture != found->gesture) token->score = IMPOSSIBLE;
        }
    }
}

int gl_advance_search(const gl_search *own, const float *scores, gl_found *found)
{
    int gesture;
    pass_tokens(own);
    const gl_token *best = add_scores(own, scores, &gesture);
    if (!decide(own, best, gesture, found)) return 0;
    settle(own, found);
    return 1;
}

int gl_finish_search(const gl_search *own, gl_found *found)
{
    gl_token *best = own->tokens;
    int best_gesture = -1;
    for (int gesture = 0; gesture < own->count; gesture++)
        if (last_token(own, gesture)->score > best->score) best = last_token(own, best_gesture = gesture);
    if (best->pending >= 0) {
        *found = pending_gesture(best);
        best->pending = -1;
        return 1;
    }
    if (best_gesture < 0 || best->reported) return 0;
    *found = gesture_under_way(best, best_gesture);
    best->reported = 1;
    return 1;
}
