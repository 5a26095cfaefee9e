{# What the stages of orientations share: reading a sensor's, and passing the other channels on. #}
{% if quaternions | length %}
{{ table(me ~ "_quaternions", quaternions) }}
{% endif %}
{% if eulers | length %}
{{ table(me ~ "_eulers", eulers) }}
{% endif %}
{% if others | length %}
{{ table(me ~ "_others", others) }}
{% endif %}

static void {{ me }}_orientation(const float *in, int sensor, float *q)
{
{% if quaternions | length and eulers | length %}
    if (sensor < {{ quaternions | length }}) read_quaternion(in, {{ me }}_quaternions + 4 * sensor, q);
    else read_euler(in, {{ me }}_eulers + 3 * (sensor - {{ quaternions | length }}), q);
{% elif eulers | length %}
    read_euler(in, {{ me }}_eulers + 3 * sensor, q);
{% else %}
    read_quaternion(in, {{ me }}_quaternions + 4 * sensor, q);
{% endif %}
    normalize(q);
}
{% block before %}{% endblock %}

static void {{ me }}(int frame, float *out)
{
    float in[{{ width_in }}];
    {{ source }}(frame, in);
{% block body %}{% endblock %}
{% if others | length %}
    for (int k = 0; k < {{ others | length }}; k++) *out++ = in[{{ me }}_others[k]];
{% endif %}
}
