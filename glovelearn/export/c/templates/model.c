/* {{ title | comment }}, exported by glovelearn {{ version }}. The header says how to call it.

   First comes glovelearn's fixed device code, of which the compiler keeps only what is used. This model's own
   numbers and wiring follow: search for "The model's own part". */
#include "{{ header }}"

#define GL_ONE_FILE
#define GL_WIDEST {{ widest }}
#define GL_MOST_CLASSES {{ NAME }}_CLASSES
{% if real == "double" %}
#define GL_DOUBLE_WEIGHTS
{% endif %}

{{ runtime }}
/* ==== The model's own part ==== */

GL_SECTION(".rodata")
const char *const {{ name }}_labels[{{ NAME }}_CLASSES] = {
{% for label in labels %}
    {{ label | literal }},{{ "" if label.isascii() else " /* " ~ (label | comment) ~ " */" }}
{% endfor %}
};
{% if predicts %}
{{ take_definitions }}

GL_SECTION(".text")
int {{ name }}_predict(const float *frames, const float *times, int n_frames, {{ name }}_details *details)
{
    {{ name }}_details unwanted;
    if (!details) details = &unwanted;
    if (!frames || {{ "n_frames != %d" % required_frames if required_frames else "n_frames < 1 || n_frames > %s_MOST_FRAMES" % NAME }}) return {{ NAME }}_BAD_INPUT;
    stages[0].settings = frames;
    stages[0].frames = n_frames;
{% if timed %}
    stages[0].times = times;
{% else %}
    (void)times;
{% endif %}
    if (!gl_start_take(stages, {{ last_stage }}, {{ complete_stage }}) || !gl_load_series(&input, stages + {{ last_stage }})) return {{ NAME }}_BAD_INPUT;
    return gl_classify(&classifier, &input, &details->likeliest, &details->confidence);
}
{% endif %}
{% if stream %}
{{ stream_definitions }}

GL_LOCAL int to_event(const gl_spot *spot, {{ name }}_event *event)
{
    if (event) *event = ({{ name }}_event){spot->label, spot->confidence, spot->first, spot->last};
    return 1;
}

GL_SECTION(".text")
void {{ name }}_stream_reset(void)
{
    gl_restart_stream(&stream);
}

GL_SECTION(".text")
int {{ name }}_stream_push(const float frame[{{ NAME }}_CHANNELS], {{ name }}_event *event)
{
    gl_spot spot;
    return gl_push_frame(&stream, frame, &spot) && to_event(&spot, event);
}

GL_SECTION(".text")
int {{ name }}_stream_flush({{ name }}_event *event)
{
    gl_spot spot;
    return gl_end_stream(&stream, &spot) && to_event(&spot, event);
}
{% endif %}
