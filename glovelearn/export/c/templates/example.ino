// Hold a button, make a gesture, let go: its label appears in the serial monitor at 115200 baud.
// Wire the button from BUTTON_PIN to ground, and fill in readFrame().
#include "{{ header }}"

#ifdef __AVR__
#error "This needs a 32-bit board, such as an STM32, ESP32, RP2040 or nRF52."
#endif

const int BUTTON_PIN = 2;
{% if rate_hz %}
const unsigned long PERIOD_MICROS = (unsigned long)(1e6f / {{ NAME }}_RATE_HZ);
{% else %}
const unsigned long PERIOD_MICROS = 10000;  // the training recordings had no clock: set their period here
{% endif %}
{% if whole_buffer %}
const int MOST_FRAMES = {{ NAME }}_USUAL_FRAMES;  // a press records this many
{% else %}
const int MOST_FRAMES = {{ NAME }}_USUAL_FRAMES * 3 / 2;
{% endif %}

float frames[MOST_FRAMES][{{ NAME }}_CHANNELS];

// Replace each NAN by its reading, such as analogRead(A0), as it was in the training recordings.
void readFrame(float *frame) {
{% for channel in channels %}
  frame[{{ loop.index0 }}] = NAN;  /* {{ channel | comment }} */
{% endfor %}
}

bool pressed() { return digitalRead(BUTTON_PIN) == LOW; }

void setup() {
  Serial.begin(115200);
  pinMode(BUTTON_PIN, INPUT_PULLUP);
}

void loop() {
  if (!pressed()) return;
  delay(20);  // the button bounces
  int count = 0;
  unsigned long start = micros();
  do {
    while (micros() - start < count * PERIOD_MICROS) {}
    readFrame(frames[count++]);
  } while (count < MOST_FRAMES{{ " && pressed()" if not whole_buffer }});

  {{ name }}_details details;
  int label = {{ name }}_predict(&frames[0][0], NULL, count, &details);
  if (label == {{ NAME }}_BAD_INPUT) {
    Serial.println("A reading is missing: see readFrame().");
  } else if (label == {{ NAME }}_REJECTED) {
    Serial.println("(no known gesture)");
  } else {
    Serial.print({{ name }}_labels[label]);
    Serial.print(" ");
    Serial.println(details.confidence);
  }
  while (pressed()) {}
  delay(20);
}
