/* It walks from the frame last asked for to the next, and counts the jumps on the way. */
static int {{ me }}_at;
static float {{ me }}_frame[{{ width }}];
{% if angles | length %}
{{ table(me ~ "_angles", angles) }}
static float {{ me }}_turns[{{ angles | length }}];
{% endif %}
{% if quaternions | length %}
{{ table(me ~ "_quaternions", quaternions) }}
static float {{ me }}_signs[{{ quaternions | length }}];
{% endif %}

static void {{ me }}_start(void)
{
    {{ me }}_at = 0;
    {{ source }}(0, {{ me }}_frame);
{% if angles | length %}
    for (int k = 0; k < {{ angles | length }}; k++) {{ me }}_turns[k] = 0;
{% endif %}
{% if quaternions | length %}
    for (int k = 0; k < {{ quaternions | length }}; k++) {{ me }}_signs[k] = {{ me }}_frame[{{ me }}_quaternions[4 * k]] < 0 ? -1 : 1;
{% endif %}
}

static void {{ me }}(int frame, float *out)
{
    while ({{ me }}_at != frame) {
        {{ me }}_at += {{ me }}_at < frame ? 1 : -1;
        {{ source }}({{ me }}_at, out);
{% if angles | length %}
        for (int k = 0; k < {{ angles | length }}; k++)
            {{ me }}_turns[k] += whole_turns(out[{{ me }}_angles[k]] - {{ me }}_frame[{{ me }}_angles[k]]);
{% endif %}
{% if quaternions | length %}
        for (int k = 0; k < {{ quaternions | length }}; k++) {
            float before[4], after[4];
            read_quaternion({{ me }}_frame, {{ me }}_quaternions + 4 * k, before);
            read_quaternion(out, {{ me }}_quaternions + 4 * k, after);
            if (dot4(before, after) < 0) {{ me }}_signs[k] *= -1;
        }
{% endif %}
        copy(out, {{ width }}, {{ me }}_frame);
    }
    copy({{ me }}_frame, {{ width }}, out);
{% if angles | length %}
    for (int k = 0; k < {{ angles | length }}; k++) out[{{ me }}_angles[k]] -= 2 * HALF_TURN * {{ me }}_turns[k];
{% endif %}
{% if quaternions | length %}
    for (int k = 0; k < {{ quaternions.size }}; k++) out[{{ me }}_quaternions[k]] *= {{ me }}_signs[k / 4];
{% endif %}
}
