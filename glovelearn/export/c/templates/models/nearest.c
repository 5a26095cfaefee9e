{% include "models/references.c" %}

{% set voters = model.n_neighbors | default(1) %}

{{ table("class_of", model.reference_labels_) }}

/* How close the nearest reference of each class is{{ ", which settles ties in the vote" if voters > 1 }}. */
static void score(float *scores)
{
{% if voters > 1 %}
    float nearest[{{ voters }} + 1];
    int votes[{{ voters }} + 1] = {0};
    for (int i = 0; i < {{ voters }}; i++) nearest[i] = FLT_MAX;
{% endif %}
    for (int k = 0; k < SCORES; k++) scores[k] = 0;
    for (int r = 0; r < REFERENCES; r++) {
        float distance = {{ "compare(r)" if metric == "cityblock" else "sqrtf(compare(r))" }};
        float closeness = 1 / (1 + distance / {{ model.scale_ | number }});
        if (closeness > scores[class_of[r]]) scores[class_of[r]] = closeness;
{% if voters > 1 %}
        int at = {{ voters }};
        for (; at > 0 && nearest[at - 1] > distance; at--) {
            nearest[at] = nearest[at - 1];
            votes[at] = votes[at - 1];
        }
        nearest[at] = distance;
        votes[at] = class_of[r];
{% endif %}
    }
{% if voters > 1 %}
    for (int k = 0; k < SCORES; k++) scores[k] /= 2 * {{ voters }};
    for (int i = 0; i < {{ voters }}; i++) scores[votes[i]] += 1.0f / {{ voters }};
{% endif %}
}
