#include "network.h"

/* Nearly all the time of a stream is spent in these two loops, so they are unrolled whatever the compiler's flags. */
GL_INNER_LOOP float float_sum(const float *weights, const float *values, int count)
{
    float sum = 0;
    for (int fours = count / 4; fours > 0; fours--, weights += 4, values += 4)
        sum += weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] + weights[3] * values[3];
    return sum + gl_dot(weights, values, count % 4);
}

GL_INNER_LOOP int32_t byte_sum(const int8_t *codes, const int16_t *values, int count)
{
    int32_t sum = 0;
    for (int fours = count / 4; fours > 0; fours--, codes += 4, values += 4)
        sum += codes[0] * values[0] + codes[1] * values[1] + codes[2] * values[2] + codes[3] * values[3];
    for (int i = 0; i < count % 4; i++) sum += codes[i] * values[i];
    return sum;
}

void gl_float_layer(const gl_layer *own, const float *in, float *out)
{
    for (int row = 0; row < own->outputs; row++)
        out[row] = own->biases[row] + float_sum(own->weights + row * own->inputs, in, own->inputs);
}

void gl_byte_layer(const gl_layer *own, const float *in, float *out)
{
    /* The inputs are rounded as finely as 16 bits, and a sum of 32, allow. */
    const float largest_code = gl_min((float)(INT32_MAX / 128) / (float)own->inputs, INT16_MAX - 1);
    float largest = 1e-20f;
    for (int i = 0; i < own->inputs; i++) largest = gl_max(fabsf(in[i]), largest);
    const float scale = largest_code / largest, step = largest / largest_code;
    for (int i = 0; i < own->inputs; i++) own->rounded[i] = (int16_t)(in[i] * scale + (in[i] < 0 ? -0.5f : 0.5f));
    for (int row = 0; row < own->outputs; row++) {
        int32_t sum = byte_sum(own->codes + row * own->inputs, own->rounded, own->inputs);
        out[row] = own->biases[row] + (float)sum * step * own->steps[row];
    }
}

void gl_run_network(const gl_network *own)
{
    const int outputs = own->output.outputs;
    float *scores = own->scores, energy = 0, top = -FLT_MAX, sum = 0;
    for (int i = 0; i < own->hidden.inputs; i++) {
        float value = (own->inputs[i] - own->centre[i]) * own->gain[i];
        own->inputs[i] = value / sqrtf(1 + fabsf(value));
        energy += own->inputs[i] * own->inputs[i];
    }
    own->hidden.apply(&own->hidden, own->inputs, own->units);
    for (int i = 0; i < own->hidden.outputs; i++) own->units[i] = gl_max(own->units[i], 0);
    own->output.apply(&own->output, own->units, scores);
    for (int k = 0; k < outputs; k++) top = gl_max(scores[k], top);
    for (int k = 0; k < outputs; k++) sum += expf(scores[k] - top);
    /* All outputs of an unfamiliar input are lowered alike. That changes no choice, but lowers the confidence. */
    float excess = gl_max(gl_min(energy / (float)own->hidden.inputs / own->most_energy - 1, 1), 0);
    float lowering = logf(sum) + own->unfamiliar_penalty * excess;
    for (int k = 0; k < outputs; k++) scores[k] = scores[k] - top - lowering;
}
