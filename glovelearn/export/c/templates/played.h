/* The export under the names that the player calls. */
#include "{{ header }}"

#define PLAYED_CHANNELS {{ NAME }}_CHANNELS
{% if predicts %}
#define PLAYED_TAKES
{% endif %}
{% if stream %}
#define PLAYED_STREAM
{% endif %}
{% for part in ["predict", "details", "event", "stream_reset", "stream_push", "stream_flush"] %}
#define played_{{ part }} {{ name }}_{{ part }}
{% endfor %}
