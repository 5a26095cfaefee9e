// Hold a button, make a gesture, let go: its label appears in the serial monitor at 115200 baud.
// Wire the button from BUTTON_PIN to ground, and fill in readFrame().
#include "{{ header }}"

{% with readings = none, stream = none %}
{% include "sketch_body.ino" %}
{% endwith %}
