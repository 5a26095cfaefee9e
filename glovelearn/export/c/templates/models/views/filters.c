#define TAPS {{ filters.taps.shape[1] }}

/* Each feature's node and half of the frames, then the nodes. */
{% for key, values in filters.items() %}
{{ table("filter_" ~ key, values) }}
{% endfor %}

/* The mean output of a node, which filters a signed sum of channels with zeros beyond both ends. */
static float filters_feature(int k)
{
    int node = filter_nodes[k], first = filter_halves[k] * LENGTH / 2;
    float mixed[LENGTH] = {0}, sum = 0;
    for (int c = 0; c < WIDTH; c++)
        for (int frame = 0; filter_mix[node * WIDTH + c] && frame < LENGTH; frame++)
            mixed[frame] += filter_mix[node * WIDTH + c] * series[frame][c];
    for (int frame = first; frame < first + LENGTH / 2; frame++) {
        float response = filter_biases[node];
        for (int tap = 0; tap < TAPS; tap++) {
            int at = frame + (tap - TAPS / 2) * filter_dilations[node];
            if (at >= 0 && at < LENGTH) response += filter_taps[node * TAPS + tap] * mixed[at];
        }
        sum += bounded(response, 1);
    }
    return sum / (LENGTH / 2);
}
