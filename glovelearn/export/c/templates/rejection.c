{{ table("centre", rejection.centre_) }}
{{ table("least_spread", rejection.least_spread_) }}

/* Whether one class scores as a known gesture's does, and the others do not. */
static int is_clear(const float *scores, int best)
{
    const float usual_other = {{ rejection.usual_other_ | number }}, usual_lead = {{ (rejection.usual_top_ - rejection.usual_other_) | number }};
    float top = 0, others = 0;
    for (int k = 0; k < CLASSES; k++) {
        float scaled = (scores[k] - usual_other) / usual_lead;
        if (k == best) top = scaled < 1 ? scaled : 1;
        else if (scaled > 0) others += scaled * scaled;
    }
    return top - sqrtf(others) >= {{ rejection.threshold_ | number }};
}

/* Whether the input is near the training range, no rougher than it, and as lively as its class. */
static int is_plausible(int best)
{
    float mean[WIDTH] = {0}, before[WIDTH] = {0}, distance = 0, spread = 0, step = 0;
    float count = (float)FRAMES * WIDTH;
    for (int frame = 0; frame < FRAMES; frame++) {
        const float *values = input_frame(frame);
        for (int c = 0; c < WIDTH; c++) {
            float moved = values[c] - before[c], off = values[c] - mean[c];
            mean[c] += off / (float)(frame + 1);
            spread += off * (values[c] - mean[c]);
            distance += (values[c] - centre[c]) * (values[c] - centre[c]);
            if (frame) step += moved * moved;
            before[c] = values[c];
        }
    }
    return sqrtf(distance / count) <= {{ rejection.most_distance_ | number }} && sqrtf(step / count) <= {{ rejection.most_step_ | number }}
        && sqrtf(spread / count) >= least_spread[best];
}
