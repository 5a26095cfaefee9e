{% if quaternions | length %}
{{ table(me ~ "_quaternions", quaternions) }}
{% endif %}
{% if eulers | length %}
{{ table(me ~ "_eulers", eulers) }}
{% endif %}

static void {{ me }}(int frame, float *out)
{
    if ({{ frames_in }} == 1) {
        {{ source }}(frame, out);
        return;
    }
    median_of({{ source }}, {{ frames_in }}, {{ width }}, out);
{% if quaternions | length %}
    for (int k = 0; k < {{ quaternions.size }}; k += 4) {
        float q[4];
        mean_rotation({{ source }}, {{ frames_in }}, read_quaternion, {{ me }}_quaternions + k, q);
        for (int i = 0; i < 4; i++) out[{{ me }}_quaternions[k + i]] = q[i];
    }
{% endif %}
{% if eulers | length %}
    for (int k = 0; k < {{ eulers.size }}; k += 3) {
        float q[4], angles[3];
        mean_rotation({{ source }}, {{ frames_in }}, read_euler, {{ me }}_eulers + k, q);
        to_euler(q, angles);
        for (int i = 0; i < 3; i++) out[{{ me }}_eulers[k + i]] = angles[i];
    }
{% endif %}
}
