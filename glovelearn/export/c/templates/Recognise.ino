{% if stream %}
// Make gestures: each one's label and confidence appear in the serial monitor at 115200 baud.
{% else %}
// Hold a button, make a gesture, let go: its label and confidence appear in the serial monitor at 115200 baud.
// Wire the button from BUTTON_PIN to ground.
{% endif %}
// The sensors' wiring is in sensors.h.
#include <{{ header }}>

#include "sensors.h"

{% include "sketch_body.ino" %}
