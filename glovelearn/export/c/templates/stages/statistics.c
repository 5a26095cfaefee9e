static void {{ me }}(int frame, float *out)
{
    (void)frame;
{% for name in names %}
    {{ name }}_of({{ source }}, {{ frames_in }}, {{ width_in }}, out + {{ loop.index0 * width_in }});
{% endfor %}
}
