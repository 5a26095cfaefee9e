/* {{ title | comment }}, exported by glovelearn {{ version }}. The header says how to call it.

   Each stage computes one frame from the frames that it asks of the stage before. No take is copied, so the
   memory does not grow with its length. */
#include "{{ header }}"

#include <float.h>
#include <math.h>
#include <stdint.h>

#define CLASSES {{ NAME }}_CLASSES
#define MOST_FRAMES {{ most_frames }}
#define WIDEST {{ widest }} /* values in a frame of any stage */
#define WIDTH {{ width }} /* values in a frame of the model's input */
{% if frames %}
#define FRAMES {{ frames }} /* of the model's input */
{% endif %}
#define HALF_TURN 3.14159265f

typedef void (*stage)(int frame, float *out);

const char *const {{ name }}_labels[CLASSES] = {
{% for label in labels %}
    {{ label | literal }},{{ "" if label.isascii() else " /* " ~ (label | comment) ~ " */" }}
{% endfor %}
};

{% for helper in helpers %}
{{ helper }}

{% endfor %}
{{ body }}
