#define NODES {{ model.hidden_biases_ | length }}

{{ table("hidden_weights", model.hidden_weights_.T, real) }}
{{ table("hidden_biases", model.hidden_biases_, real) }}
{{ table("weights", model.weights_, real) }}

static void score(float *scores)
{
    {{ real }} sums[SCORES] = {0};
    for (int node = 0; node < NODES; node++) {
        const {{ real }} *own = hidden_weights + node * FRAMES * WIDTH;
        {{ real }} sum = 0;
{% if model.activation == "rbf" %}
        for (int c = 0; c < FRAMES * WIDTH; c++) sum += (input[c] - own[c]) * (input[c] - own[c]);
        {{ real }} output = exp{{ f }}(-sum / hidden_biases[node]);
{% else %}
        for (int c = 0; c < FRAMES * WIDTH; c++) sum += input[c] * own[c];
{% if model.activation == "tanh" %}
        {{ real }} output = tanh{{ f }}(sum + hidden_biases[node]);
{% else %}
        {{ real }} output = 1 / (1 + exp{{ f }}(-sum - hidden_biases[node]));
{% endif %}
{% endif %}
        for (int k = 0; k < SCORES; k++) sums[k] += output * weights[node * SCORES + k];
    }
    for (int k = 0; k < SCORES; k++) scores[k] = (float)sums[k];
}
