{# Functions from the number of a reference to its distance. Euclidean and DTW distances are left squared. #}

{% macro stored(name, references, real="float") %}
{% if references.steps is not none %}
/* A stored value of column c stands for value * {{ name }}_steps[c] + {{ name }}_offsets[c]. */
{{ table(name ~ "_steps", references.steps, real) }}
{{ table(name ~ "_offsets", references.offsets, real) }}
{% endif %}
{% if references.starts is not none %}
{{ table(name ~ "_starts", references.starts) }}
{% endif %}
{% if references.longest %}
/* Each reference channel after channel, which lets a compiler use vector instructions. */
{% endif %}
{{ table(name, references.numbers, real) }}
{% endmacro %}

{% macro value(name, references, index) -%}
{{ name }}[{{ index }}]{{ " * %s_steps[c] + %s_offsets[c]" % (name, name) if references.steps is not none }}
{%- endmacro %}

{% macro distance(function, name, references, metric, vector, real="float", root=false) %}
{% set size = references.numbers.shape[1] %}
static {{ real }} {{ function }}(int r)
{
    {{ real }} sum = 0;
    for (int c = 0; c < {{ size }}; c++) {
        {{ real }} theirs = {{ value(name, references, "r * %d + c" % size) }};
{% if metric == "dot" %}
        sum += {{ vector }}[c] * theirs;
{% elif metric == "cityblock" %}
        sum += fabs{{ "f" if real == "float" }}({{ vector }}[c] - theirs);
{% else %}
        sum += ({{ vector }}[c] - theirs) * ({{ vector }}[c] - theirs);
{% endif %}
    }
    return {{ "sqrtf(sum)" if root else "sum" }};
}
{% endmacro %}

{% macro warping(function, name, references, frame_of, frames, window=none, centred=false, skipped=0) %}
{% set theirs = value(name, references, "start + c * length + j") %}
/* Dynamic time warping, a row of the table of cheapest paths at a time. */
static float {{ function }}(int r)
{
{% if references.starts is not none %}
    const int32_t start = {{ name }}_starts[r] * WIDTH;
    const int length = {{ name }}_starts[r + 1] - {{ name }}_starts[r];
{% else %}
    const int length = {{ references.longest }};
    const int32_t start = r * length * WIDTH;
{% endif %}
    float cost[{{ references.longest }}], row[{{ references.longest }} + 1];
{% if centred %}
    float shift[WIDTH] = {0}; /* how far the two means of each channel are apart */
    for (int j = 0; j < length; j++) {
        const float *values = {{ frame_of }}(j);
        for (int c = 0; c < WIDTH; c++) shift[c] += (values[c] - ({{ theirs }})) / (float)length;
    }
{% endif %}
    for (int j = 0; j <= {{ references.longest }}; j++) row[j] = FLT_MAX;
    row[{{ skipped }}] = 0;
    for (int i = {{ skipped }}; i < {{ frames }}; i++) {
        const float *values = {{ frame_of }}(i);
        int first = {{ skipped }}, stop = length;
{% if window is not none %}
        /* The band, widened by the difference in length. */
        int lowest = i - {{ window }} - ({{ frames }} > length ? {{ frames }} - length : 0);
        int highest = i + {{ window }} + (length > {{ frames }} ? length - {{ frames }} : 0);
        if (lowest > first) first = lowest;
        if (highest < stop) stop = highest + 1;
{% endif %}
        for (int j = first; j < stop; j++) cost[j] = 0;
        for (int c = 0; c < WIDTH; c++)
            for (int j = first; j < stop; j++) {
                float gap = values[c]{{ " - shift[c]" if centred }} - ({{ theirs }});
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
{% endmacro %}
