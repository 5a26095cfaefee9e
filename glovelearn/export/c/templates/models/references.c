{% from "models/comparing.c" import stored, warping, distance %}
#define REFERENCES {{ model.reference_labels_ | length }}

{{ stored("references", references, real) }}
{% if metric == "dtw" %}
{{ warping("compare", "references", references, "input_frame", "FRAMES", none if model.window is none else [model.window, most_frames] | min) -}}
{% else %}
{{ distance("compare", "references", references, metric, "input", real) -}}
{% endif %}
