{% if predicts %}
// Hold a button, make a gesture, let go: its label appears in the serial monitor at 115200 baud.
// Wire the button from BUTTON_PIN to ground, and fill in readFrame().
{% else %}
// Make gestures: their labels appear in the serial monitor at 115200 baud. Fill in readFrame().
{% endif %}
#include "{{ header }}"

{% with readings = none, stream = not predicts %}
{% include "sketch_body.ino" %}
{% endwith %}
