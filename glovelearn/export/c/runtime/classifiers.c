#include "classifiers.h"

gl_real gl_linear_kernel(const gl_kernel *own, gl_real compared)
{
    (void)own;
    return compared;
}

gl_real gl_polynomial_kernel(const gl_kernel *own, gl_real compared)
{
    gl_real power = 1;
    for (int i = 0; i < own->degree; i++) power *= own->gamma * compared + own->coef0;
    return power;
}

gl_real gl_sigmoid_kernel(const gl_kernel *own, gl_real compared)
{
    return GL_REAL(tanh)(own->gamma * compared + own->coef0);
}

gl_real gl_exponential_kernel(const gl_kernel *own, gl_real compared)
{
    return GL_REAL(exp)(-own->gamma * compared);
}

void gl_kernel_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_kernel *own = settings;
    const gl_comparison *comparison = &own->comparison;
    gl_real sums[GL_MOST_CLASSES] = {0};
    if (comparison->prepare) comparison->prepare(comparison->references, input);
    for (int r = 0; r < comparison->count; r++) {
        gl_real kernel = own->kernel(own, comparison->compare(comparison->references, input, r));
        for (int k = 0; k < classes; k++) sums[k] += kernel * own->weights[r * classes + k];
    }
    for (int k = 0; k < classes; k++) scores[k] = (float)(sums[k] + own->intercepts[k]);
}

void gl_nearest_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_nearest *own = settings;
    gl_fill(own->nearest, own->voters, FLT_MAX);
    gl_fill(scores, classes, 0);
    for (int r = 0; r < own->comparison.count; r++) {
        float distance = (float)own->comparison.compare(own->comparison.references, input, r);
        int label = own->labels[r], at = own->voters;
        if (own->is_squared) distance = sqrtf(distance);
        scores[label] = gl_max(1 / (1 + distance / own->scale), scores[label]);
        for (; at > 0 && own->nearest[at - 1] > distance; at--) {
            own->nearest[at] = own->nearest[at - 1];
            own->votes[at] = own->votes[at - 1];
        }
        own->nearest[at] = distance;
        own->votes[at] = label;
    }
    if (own->voters == 1) return;
    for (int k = 0; k < classes; k++) scores[k] /= (float)(2 * own->voters);
    for (int i = 0; i < own->voters; i++) scores[own->votes[i]] += 1 / (float)own->voters;
}

/* The finaliser of MurmurHash3, on a counter that steps by the golden ratio. */
uint32_t gl_seeded_bits(uint32_t seed, uint32_t index)
{
    uint32_t bits = seed + index * 0x9E3779B9u;
    bits = (bits ^ bits >> 16) * 0x85EBCA6Bu;
    bits = (bits ^ bits >> 13) * 0xC2B2AE35u;
    return bits ^ bits >> 16;
}

GL_LOCAL gl_real node_input(const gl_elm *own, const gl_series *input, int node)
{
    if (own->hidden.values) return gl_compare_dot(&own->hidden, input, node) + own->biases[node];
    const int size = input->frames * input->width, words = (size + 31) / 32;
    gl_real sum = 0;
    uint32_t bits = 0;
    for (int c = 0; c < size; c++, bits >>= 1) {
        if (c % 32 == 0) bits = gl_seeded_bits(own->seed, (uint32_t)(node * words + c / 32));
        sum += bits & 1 ? input->values[c] : -input->values[c];
    }
    return own->spread * sum + own->biases[node];
}

gl_real gl_sigmoid_node(const gl_elm *own, const gl_series *input, int node)
{
    return 1 / (1 + GL_REAL(exp)(-node_input(own, input, node)));
}

gl_real gl_tanh_node(const gl_elm *own, const gl_series *input, int node)
{
    return GL_REAL(tanh)(node_input(own, input, node));
}

gl_real gl_rbf_node(const gl_elm *own, const gl_series *input, int node)
{
    return GL_REAL(exp)(-gl_compare_squared(&own->hidden, input, node) / own->biases[node]);
}

void gl_elm_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_elm *own = settings;
    gl_real sums[GL_MOST_CLASSES] = {0};
    for (int node = 0; node < own->nodes; node++) {
        gl_real output = own->node(own, input, node);
        for (int k = 0; k < classes; k++) sums[k] += output * own->weights[node * classes + k];
    }
    for (int k = 0; k < classes; k++) scores[k] = (float)sums[k];
}

void gl_lda_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_lda *own = settings;
    const int size = input->frames * input->width;
    float top = -FLT_MAX, sum = 0;
    for (int k = 0; k < classes; k++) {
        scores[k] = own->intercepts[k] + gl_dot(input->values, own->weights + k * size, size);
        top = gl_max(scores[k], top);
    }
    for (int k = 0; k < classes; k++) sum += expf(scores[k] - top);
    for (int k = 0; k < classes; k++) scores[k] = scores[k] - top - logf(sum);
}

void gl_forest_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_forest *own = settings;
    gl_fill(scores, classes, 0);
    for (int tree = 0; tree < own->trees; tree++) {
        int32_t node = own->roots[tree];
        while (own->features[node] >= 0)
            node = own->children[2 * node + (input->values[own->features[node]] > own->thresholds[node])];
        for (int k = 0; k < classes; k++) scores[k] += own->shares[own->share_rows[node] * classes + k];
    }
    for (int k = 0; k < classes; k++) scores[k] /= (float)own->trees;
}

void gl_adapted_score(const void *settings, const gl_series *input, int classes, float *scores)
{
    const gl_adapted *own = settings;
    const int size = own->parts * input->width;
    float before[GL_MOST_CLASSES];
    own->model.score(own->model.settings, input, own->model.classes, before);
    gl_fill(scores, classes, own->usual_other);
    for (int k = 0; k < own->model.classes; k++)
        scores[own->places[k]] += own->model_share * (gl_max(own->least, before[k]) - own->usual_other);
    for (int part = 0; part < own->parts; part++)
        gl_part_mean(input, part, own->parts, own->vector + part * input->width);
    float effort = 0;
    for (int e = 0; e < own->electrodes; e++) {
        float *mean = own->vector + own->emg_columns[e];
        *mean = gl_max(*mean - own->emg_zeros[e], own->least_effort);
        effort += *mean / (float)own->electrodes;
    }
    for (int e = 0; e < own->electrodes; e++) own->vector[own->emg_columns[e]] /= effort;
    for (int i = 0; i < size; i++) own->vector[i] = (own->vector[i] - own->centre[i]) * own->scale[i];
    for (int r = 0; r < own->count; r++) {
        float distance = 0;
        for (int i = 0; i < size; i++) distance += fabsf(own->vector[i] - own->references[r * size + i]);
        float kernel = expf(-distance);
        for (int k = 0; k < classes; k++) scores[k] += kernel * own->weights[r * classes + k];
    }
}
