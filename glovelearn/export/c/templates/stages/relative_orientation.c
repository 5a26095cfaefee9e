{% extends "stages/oriented.c" %}
{% block before %}

static float {{ me }}_undo_start[4];

static void {{ me }}_start(void)
{
    float in[{{ width_in }}], *q = {{ me }}_undo_start;
{% if reference < quaternions | length %}
    /* The first frame with an orientation: gloves send zeros until their filter has started. */
    int frame = 0;
    do {
        {{ source }}(frame, in);
        read_quaternion(in, {{ me }}_quaternions + {{ 4 * reference }}, q);
    } while (dot4(q, q) == 0 && ++frame < {{ frames_in }});
{% else %}
    {{ source }}(0, in);
{% endif %}
    {{ me }}_orientation(in, {{ reference }}, q);
    conjugate(q);
}
{% endblock %}
{% block body %}
    /* Up in the axes of the reference sensor, and its turn about the vertical since the take began. */
    float q[4], turn[4];
    {{ me }}_orientation(in, {{ reference }}, q);
    multiply(q, {{ me }}_undo_start, turn);
    *out++ = 2 * (q[1] * q[3] - q[0] * q[2]);
    *out++ = 2 * (q[2] * q[3] + q[0] * q[1]);
    *out++ = 1 - 2 * (q[1] * q[1] + q[2] * q[2]);
    *out++ = turn[0] * turn[0] - turn[3] * turn[3];
    *out++ = 2 * turn[0] * turn[3];
{% if quaternions | length + eulers | length > 1 %}
    /* The x and y axes of each other sensor, as the reference sees them. */
    conjugate(q);
    for (int sensor = 0; sensor < {{ quaternions | length + eulers | length }}; sensor++) {
        float own[4];
        if (sensor == {{ reference }}) continue;
        {{ me }}_orientation(in, sensor, own);
        multiply(q, own, turn);
        float w = turn[0], x = turn[1], y = turn[2], z = turn[3];
        *out++ = 1 - 2 * (y * y + z * z);
        *out++ = 2 * (x * y + w * z);
        *out++ = 2 * (x * z - w * y);
        *out++ = 2 * (x * y - w * z);
        *out++ = 1 - 2 * (x * x + z * z);
        *out++ = 2 * (y * z + w * x);
    }
{% endif %}
{% endblock %}
