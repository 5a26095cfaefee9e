static const float *take_values;
static int take_frames;

static void take(int frame, float *out)
{
    copy(take_values + (size_t)frame * {{ NAME }}_CHANNELS, {{ NAME }}_CHANNELS, out);
}
{% if timed %}

static const float *take_times;

static float take_time(int frame)
{
    return take_times ? take_times[frame] - take_times[0] : (float)frame{{ " / " ~ NAME ~ "_RATE_HZ" if rate_hz }};
}
{% endif %}
{% for link in links %}

/* ---- Step `{{ link.step }}`{{ ": " ~ link.kind if link.kind != link.step }} ---- */

{{ link.code }}
{% endfor %}

/* ---- The model's input ---- */

{% if frames %}
static float input[FRAMES * WIDTH];

static const float *input_frame(int frame)
{
    return input + frame * WIDTH;
}
{% else %}
#define FRAMES {{ last.frames }}

static const float *input_frame(int frame)
{
    static float values[WIDTH];
    {{ last.name }}(frame, values);
    return values;
}
{% endif %}

/* ---- The model ---- */

#define SCORES {{ model.classes_ | length }}
{% include "models/" ~ family ~ ".c" %}

{% if adapted %}

/* ---- What `adapt` added ---- */

{% include "adapted.c" %}

{% endif %}
{% if rejection %}

/* ---- Rejection ---- */

{% include "rejection.c" %}

{% endif %}

static int all_finite(const float *values, int count)
{
    for (int i = 0; i < count; i++)
        if (!(fabsf(values[i]) <= FLT_MAX)) return 0;
    return 1;
}

/* Runs the stages on a take. Returns 0 if they cannot use it. */
static int prepare(const float *frames, const float *times, int n_frames)
{
    float values[WIDEST];
    if (!frames || {{ "n_frames != %d" % required_frames if required_frames else "n_frames < 1 || n_frames > MOST_FRAMES" }}) return 0;
    take_values = frames;
    take_frames = n_frames;
{% if timed %}
    take_times = times;
    for (int frame = 1; frame < n_frames; frame++)
        if (!(take_time(frame) > take_time(frame - 1) && take_time(frame) <= FLT_MAX)) return 0;
{% else %}
    (void)times;
{% endif %}
    for (int frame = 0; frame < take_frames; frame++) {
        {{ used.name }}(frame, values);
        if (!all_finite(values, {{ used.width }})) return 0;
    }
{% for link in links if link.name ~ "_start(" in link.code %}
    {{ link.name }}_start();
{% endfor %}
{% if frames %}
{% if last.frames != frames | string %}
    if ({{ last.frames }} != FRAMES) return 0;
{% endif %}
    for (int frame = 0; frame < FRAMES; frame++) {{ last.name }}(frame, input + frame * WIDTH);
{% endif %}
    for (int frame = 0; frame < FRAMES; frame++)
        if (!all_finite(input_frame(frame), WIDTH)) return 0;
    return 1;
}

int {{ name }}_predict(const float *frames, const float *times, int n_frames, {{ name }}_details *details)
{
    float scores[CLASSES], sum = 0;
    int best = 0;
    if (!prepare(frames, times, n_frames)) return {{ NAME }}_BAD_INPUT;
    {{ "adapted_score" if adapted else "score" }}(scores);
    if (!all_finite(scores, CLASSES)) return {{ NAME }}_BAD_INPUT;
    for (int k = 1; k < CLASSES; k++)
        if (scores[k] > scores[best]) best = k;
    for (int k = 0; k < CLASSES; k++) sum += expf((scores[k] - scores[best]) / {{ model.temperature_ | number }});
    if (details) {
        details->likeliest = best;
        details->confidence = 1 / sum;
    }
{% if background >= 0 %}
    if (best == {{ background }}) return {{ NAME }}_REJECTED; /* movement between gestures */
{% endif %}
{% if rejection %}
    return is_clear(scores, best) && is_plausible(best) ? best : {{ NAME }}_REJECTED;
{% else %}
    return best;
{% endif %}
}
