#include "decision.h"

float gl_profile_penalty(const gl_profiles *own, const gl_series *input, int best)
{
    const int size = 2 * input->width;
    float *mean = own->profile, *swing = mean + input->width, distance = 0;
    gl_fill(own->profile, size, 0);
    for (int frame = 0; frame < input->frames; frame++) {
        const float *values = gl_frame(input, frame);
        for (int c = 0; c < input->width; c++) {
            float off = values[c] - mean[c];
            mean[c] += off / (float)(frame + 1);
            swing[c] += off * (values[c] - mean[c]);
        }
    }
    for (int c = 0; c < input->width; c++) swing[c] = logf(sqrtf(swing[c] / (float)input->frames) + own->floors[c]);
    for (int i = 0; i < size; i++) own->profile[i] -= own->centres[best * size + i];
    for (int k = 0; k < size; k++) {
        float along = gl_dot(own->profile, own->whitening + k * size, size);
        distance += along * along / own->usual_distance;
    }
    return distance > 1 ? own->weight * logf(distance) : 0;
}

/* Whether one class scores as a known gesture's does, and the others do not. */
GL_LOCAL int is_clear(const gl_rejection *own, const gl_series *input, const float *scores, int classes, int best)
{
    float top = 0, others = 0;
    for (int k = 0; k < classes; k++) {
        float scaled = (scores[k] - own->usual_other) / own->usual_lead;
        if (k == best) top = gl_min(scaled, 1);
        else if (scaled > 0) others += scaled * scaled;
    }
    if (own->allowances) top += own->allowances[best];
    if (own->penalty) top -= own->penalty(own->profiles, input, best);
    return top - sqrtf(others) >= own->threshold;
}

/* Whether the input is near the training range, no rougher than it, and as lively as its class. */
GL_LOCAL int is_plausible(const gl_rejection *own, const gl_series *input, int best)
{
    float distance = 0, spread = 0, step = 0, count = (float)input->frames * (float)input->width;
    gl_fill(own->mean, input->width, 0);
    for (int frame = 0; frame < input->frames; frame++) {
        const float *values = gl_frame(input, frame);
        for (int c = 0; c < input->width; c++) {
            float moved = values[c] - own->before[c], off = values[c] - own->mean[c];
            own->mean[c] += off / (float)(frame + 1);
            spread += off * (values[c] - own->mean[c]);
            distance += (values[c] - own->centre[c]) * (values[c] - own->centre[c]);
            if (frame) step += moved * moved;
            own->before[c] = values[c];
        }
    }
    return sqrtf(distance / count) <= own->most_distance && sqrtf(step / count) <= own->most_step
        && sqrtf(spread / count) >= own->least_spread[best];
}

int gl_classify(const gl_classifier *own, const gl_series *input, int *likeliest, float *confidence)
{
    const int classes = own->model.classes;
    float scores[GL_MOST_CLASSES], sum = 0;
    int best = 0;
    own->model.score(own->model.settings, input, classes, scores);
    if (!gl_all_finite(scores, classes)) return GL_IS_BAD_INPUT;
    for (int k = 1; k < classes; k++)
        if (scores[k] > scores[best]) best = k;
    for (int k = 0; k < classes; k++) sum += expf((scores[k] - scores[best]) / own->temperature);
    *likeliest = best;
    *confidence = 1 / sum;
    if (best == own->background) return GL_IS_REJECTED;
    if (!own->rejection) return best;
    int familiar = is_clear(own->rejection, input, scores, classes, best) && is_plausible(own->rejection, input, best);
    return familiar ? best : GL_IS_REJECTED;
}
