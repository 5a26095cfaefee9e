{# `compare(r)`: the input against reference r. Euclidean and DTW distances are left squared. #}
#define REFERENCES {{ references.count }}

{% if references.steps is not none %}
/* A stored value of column c stands for value * reference_steps[c] + reference_offsets[c]. */
{{ table("reference_steps", references.steps, real) }}
{{ table("reference_offsets", references.offsets, real) }}
{% endif %}
{% if metric == "dtw" %}
#define LONGEST {{ references.lengths.max() }}

{% if references.lengths.min() < references.lengths.max() %}
{{ table("reference_starts", references.starts) }}
{% endif %}
/* Each reference channel after channel, which lets a compiler use vector instructions. */
{{ table("references", references.stored) }}

/* Dynamic time warping, a row of the table of cheapest paths at a time. */
static float compare(int r)
{
{% if references.lengths.min() < references.lengths.max() %}
    const int32_t start = reference_starts[r] * WIDTH;
    const int length = reference_starts[r + 1] - reference_starts[r];
{% else %}
    const int32_t start = r * LONGEST * WIDTH;
    const int length = LONGEST;
{% endif %}
    float cost[LONGEST], row[LONGEST + 1];
    row[0] = 0;
    for (int j = 1; j <= LONGEST; j++) row[j] = FLT_MAX;
    for (int i = 0; i < FRAMES; i++) {
        const float *values = input_frame(i);
        int first = 0, stop = length;
{% if model.window is not none %}
        /* The band, widened by the difference in length. */
        int lowest = i - {{ [model.window, most_frames] | min }} - (FRAMES > length ? FRAMES - length : 0);
        int highest = i + {{ [model.window, most_frames] | min }} + (length > FRAMES ? length - FRAMES : 0);
        if (lowest > first) first = lowest;
        if (highest < stop) stop = highest + 1;
{% endif %}
        for (int j = first; j < stop; j++) cost[j] = 0;
        for (int c = 0; c < WIDTH; c++)
            for (int j = first; j < stop; j++) {
{% if references.steps is not none %}
                float gap = values[c] - reference_offsets[c] - reference_steps[c] * references[start + c * length + j];
{% else %}
                float gap = values[c] - references[start + c * length + j];
{% endif %}
                cost[j] += gap * gap;
            }
        float diagonal = row[first], left = row[first] = FLT_MAX;
        for (int j = first; j < stop; j++) {
            float above = row[j + 1], best = diagonal < above ? diagonal : above;
            diagonal = above;
            row[j + 1] = left = cost[j] + (left < best ? left : best);
        }
    }
    return row[length];
}
{% else %}
{{ table("references", references.stored, real) }}

static {{ real }} compare(int r)
{
    {{ real }} sum = 0;
    for (int c = 0; c < FRAMES * WIDTH; c++) {
        {{ real }} stored = references[r * FRAMES * WIDTH + c]{{ " * reference_steps[c] + reference_offsets[c]" if references.steps is not none }};
{% if metric == "dot" %}
        sum += input[c] * stored;
{% elif metric == "cityblock" %}
        sum += fabs{{ f }}(input[c] - stored);
{% else %}
        sum += (input[c] - stored) * (input[c] - stored);
{% endif %}
    }
    return sum;
}
{% endif %}
