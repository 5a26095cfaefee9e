{% include "models/references.c" %}


{{ table("weights", model.weights_, real) }}
{{ table("intercepts", model.intercepts_, real) }}

static void score(float *scores)
{
    {{ real }} sums[SCORES];
    for (int k = 0; k < SCORES; k++) sums[k] = intercepts[k];
    for (int r = 0; r < REFERENCES; r++) {
{% set gamma = model.gamma_ | number(real) %}
{% if model.kernel == "linear" %}
        {{ real }} kernel = compare(r);
{% elif model.kernel == "polynomial" %}
        {{ real }} kernel = pow{{ f }}({{ gamma }} * compare(r) + {{ model.coef0 | number(real) }}, {{ model.degree }});
{% elif model.kernel == "sigmoid" %}
        {{ real }} kernel = tanh{{ f }}({{ gamma }} * compare(r) + {{ model.coef0 | number(real) }});
{% else %}
        {{ real }} kernel = exp{{ f }}(-{{ gamma }} * compare(r));
{% endif %}
        for (int k = 0; k < SCORES; k++) sums[k] += kernel * weights[r * SCORES + k];
    }
    for (int k = 0; k < SCORES; k++) scores[k] = (float)sums[k];
}
