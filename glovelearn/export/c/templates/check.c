/* Labels the takes in a file. Each is its count of frames, whether it has times, the times, and the values. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "{{ header }}"

/* Exactly as large as asked, so that a sanitizer sees any read past the end. */
static float *read_floats(size_t count)
{
    float *values = malloc(count * sizeof *values);
    if (!values || fread(values, sizeof *values, count, stdin) != count) exit(1);
    return values;
}

int main(int argc, char **argv)
{
    int32_t head[2];
    if (argc != 2 || !freopen(argv[1], "rb", stdin)) return 1;
    while (fread(head, sizeof head, 1, stdin) == 1) {
        float *times = head[1] ? read_floats((size_t)head[0]) : NULL;
        float *frames = read_floats((size_t)head[0] * {{ NAME }}_CHANNELS);
        {{ name }}_details details = {-1, 0};
        int label = {{ name }}_predict(frames, times, head[0], &details);
        printf("%d %d %.9g\n", label, details.likeliest, (double)details.confidence);
        free(times);
        free(frames);
    }
    return 0;
}
