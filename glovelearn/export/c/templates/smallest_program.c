/* The least firmware that uses the model, from which its size is taken. */
#include "{{ header }}"

const float *volatile sensors;
volatile int count;

int main(void)
{
    int label = {{ name }}_predict(sensors, sensors, count, NULL);
    return label >= 0 && {{ name }}_labels[label][0];
}
