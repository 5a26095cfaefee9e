{% from "models/comparing.c" import stored, warping, distance %}
#define REFERENCES {{ model.reference_labels_ | length }}
#define LENGTH {{ model.length_ }}

static float bounded(float value, float limit)
{
    return value > limit ? limit : value < -limit ? -limit : value;
}

{{ table("series_offset", model.offset_) }}
static float series[LENGTH][WIDTH];

/* The input at the one length, and on the one scale, that all views start from. */
static void lay_out(void)
{
{% if model.length_ == 1 %}
    for (int c = 0; c < WIDTH; c++) series[0][c] = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        const float *values = input_frame(frame);
        for (int c = 0; c < WIDTH; c++) series[0][c] += values[c] / (float)FRAMES;
    }
{% else %}
    for (int i = 0; i < LENGTH; i++) {
        int before = i * (FRAMES - 1) / (LENGTH - 1), rest = i * (FRAMES - 1) % (LENGTH - 1);
        copy(input_frame(before), WIDTH, series[i]);
        const float *after = input_frame(before + (rest > 0));
        for (int c = 0; c < WIDTH; c++) series[i][c] += (after[c] - series[i][c]) * (float)rest / (LENGTH - 1);
    }
{% endif %}
    for (int i = 0; i < LENGTH; i++)
        for (int c = 0; c < WIDTH; c++)
            series[i][c] = bounded((series[i][c] - series_offset[c]) / {{ model.scale_ | number }}, {{ largest_value | number }});
}
{% if "dtw" in references %}

static const float *warped_frame(int frame)
{
{% set merged = model.length_ // references.dtw.longest %}
{% if merged == 1 %}
    return series[frame];
{% else %}
    static float mean[WIDTH];
    for (int c = 0; c < WIDTH; c++) {
        mean[c] = 0;
        for (int i = 0; i < {{ merged }}; i++) mean[c] += series[frame * {{ merged }} + i][c] / {{ merged }};
    }
    return mean;
{% endif %}
}

{{ stored("dtw_references", references.dtw) -}}
{% endif %}
{% if model.metrics_ %}

static float placed[{{ model.metrics_.values() | map(attribute="columns") | map("length") | max }}]; /* the input as one view sees it */
{% endif %}
{% for view in model.shares_ %}

/* -- The view `{{ view }}` -- */

{% if view not in model.metrics_ %}
{{ warping(view ~ "_distance", "dtw_references", references.dtw, "warped_frame", references.dtw.longest, centred=views[view].centred, skipped=views[view].skipped) -}}
{% else %}
{% set metric = model.metrics_[view] %}
{% set size = metric.columns | length %}
{% if view != "filters" %}
{{ table(view ~ "_columns", metric.columns) }}
{% endif %}
{% include "models/views/" ~ (view if model.length_ > 1 else "posture") ~ ".c" %}


{{ table(view ~ "_centre", metric.centre) }}
{% if "scales" in metric %}
{{ table(view ~ "_scales", metric.scales) }}
{% else %}
{{ table(view ~ "_projection", metric.projection.T) }}
{% endif %}

static void {{ view }}_place(void)
{
    for (int k = 0; k < {{ size }}; k++) {
{% if "scales" in metric %}
        float value = ({{ view }}_feature(k) - {{ view }}_centre[k]) * {{ view }}_scales[k];
{% else %}
        float value = 0;
        for (int i = 0; i < {{ size }}; i++)
            value += ({{ view }}_feature(i) - {{ view }}_centre[i]) * {{ view }}_projection[k * {{ size }} + i];
{% endif %}
        placed[k] = bounded(value, {{ largest_value | number }});
    }
}

{{ stored(view ~ "_references", references[view]) }}
{{ distance(view ~ "_distance", view ~ "_references", references[view], views[view].distance, "placed", root=views[view].distance == "euclidean") -}}
{% endif %}
{% endfor %}

{{ table("weights", model.weights_) }}

static void add_view(float (*distance)(int), float share, float gamma, float *scores)
{
    for (int r = 0; r < REFERENCES; r++) {
        float kernel = share * expf(-gamma * distance(r));
        for (int k = 0; k < SCORES; k++) scores[k] += kernel * weights[r * SCORES + k];
    }
}

static void score(float *scores)
{
    for (int k = 0; k < SCORES; k++) scores[k] = 0;
    lay_out();
{% for view, share in model.shares_.items() %}
{% if view in model.metrics_ %}
    {{ view }}_place();
{% endif %}
    add_view({{ view }}_distance, {{ share | number }}, {{ model.gammas_[view] | number }}, scores);
{% endfor %}
}
