/* The least firmware that uses the model, from which its size is taken. */
#include "{{ header }}"

const float *volatile sensors;
volatile int count;

int main(void)
{
{% if streams %}
    {{ name }}_event event = {0, 0, 0, 0};
    {{ name }}_stream_reset();
    while (count) {{ name }}_stream_push(sensors, &event);
    {{ name }}_stream_flush(&event);
    int label = event.label;
{% else %}
    int label = {{ name }}_predict(sensors, sensors, count, NULL);
{% endif %}
    return label >= 0 && {{ name }}_labels[label][0];
}
