{% extends "stages/oriented.c" %}
{% block body %}
    for (int sensor = 0; sensor < {{ quaternions | length + eulers | length }}; sensor++, out += 3) {
        float q[4];
        {{ me }}_orientation(in, sensor, q);
        to_euler(q, out);
    }
{% endblock %}
