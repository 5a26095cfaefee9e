{{ table("centre", rejection.centre_) }}
{{ table("least_spread", rejection.least_spread_) }}
{% if rejection.profiles_ %}
{% set profiles = rejection.profiles_ %}
{{ table("profile_floors", profiles.floors_) }}
{{ table("profile_centres", profiles.centres_) }}
{{ table("profile_whitening", profiles.whitening_.T) }}

/* How unusual each channel's mean and swing are for a class. */
static float strangeness(int best)
{
    float profile[2 * WIDTH] = {0}, *swing = profile + WIDTH, distance = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        const float *values = input_frame(frame);
        for (int c = 0; c < WIDTH; c++) {
            float off = values[c] - profile[c];
            profile[c] += off / (float)(frame + 1);
            swing[c] += off * (values[c] - profile[c]);
        }
    }
    for (int c = 0; c < WIDTH; c++) swing[c] = logf(sqrtf(swing[c] / (float)FRAMES) + profile_floors[c]);
    for (int k = 0; k < 2 * WIDTH; k++) {
        float along = 0;
        for (int i = 0; i < 2 * WIDTH; i++)
            along += (profile[i] - profile_centres[best * 2 * WIDTH + i]) * profile_whitening[k * 2 * WIDTH + i];
        distance += along * along / {{ profiles.usual_ | number }};
    }
    return distance > 1 ? logf(distance) : 0;
}
{% endif %}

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
{% if rejection.profiles_ %}
    top -= {{ strangeness_weight | number }} * strangeness(best);
{% endif %}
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
