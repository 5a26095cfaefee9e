#include "sections.h"

void gl_settle(const gl_cascade *cascade, float *state, float value)
{
    for (int k = 0; k < cascade->count; k++, state += 2) {
        state[0] = 0;
        state[1] = value;
        value *= cascade->sections[k].low;
    }
}

float gl_filter_value(const gl_cascade *cascade, float *state, float value)
{
    for (int k = 0; k < cascade->count; k++, state += 2) {
        const gl_section *own = cascade->sections + k;
        float feedback = own->frequency + own->damping;
        float high = (value - state[1] - feedback * state[0]) / (1 + own->frequency * feedback);
        float band = state[0] + own->frequency * high;
        float low = state[1] + own->frequency * band;
        state[0] = band + own->frequency * high;
        state[1] = low + own->frequency * band;
        value = own->high * high + own->band * band + own->low * low;
    }
    return value;
}
