{# What both sketches share. `readings` maps the channels to sensors.h, if the sketch has that. #}
#ifdef __AVR__
#error "This needs a 32-bit board, such as an STM32, ESP32, RP2040 or nRF52."
#endif

{% if stream %}
const unsigned long PERIOD_MICROS = (unsigned long)(1e6f / {{ NAME }}_STREAM_RATE_HZ + 0.5f);

unsigned long due;
{% else %}
const int BUTTON_PIN = 2;
{% if rate_hz %}
const unsigned long PERIOD_MICROS = (unsigned long)(1e6f / {{ NAME }}_RATE_HZ + 0.5f);
{% else %}
const unsigned long PERIOD_MICROS = 10000;  // the training recordings had no clock: set their period here
{% endif %}
{% if whole_buffer %}
const int MOST_FRAMES = {{ NAME }}_USUAL_FRAMES;  // a press records this many
{% else %}
const int MOST_FRAMES = {{ NAME }}_USUAL_FRAMES * 3 / 2;
{% endif %}

float frames[MOST_FRAMES][{{ NAME }}_CHANNELS];
{% endif %}

{% if not readings or none in readings %}
// Replace each NAN by its reading, such as analogRead(A0), as it was in the training recordings.
{% endif %}
void readFrame(float *frame) {
{% if readings and readings | select | list %}
  Readings readings = readSensors();
{% endif %}
{% for channel in channels %}
{% set member = readings and readings[loop.index0] %}
  frame[{{ loop.index0 }}] = {{ "readings." ~ member if member else "NAN" }};  /* {{ channel | comment }} */
{% endfor %}
}

void printGesture(int label, float confidence) {
  if (label < 0) {
    Serial.println("(no known gesture)");
    return;
  }
  Serial.print({{ name }}_labels[label]);
  Serial.print(" ");
  Serial.println(confidence);
}

void setup() {
  Serial.begin(115200);
{% if readings %}
  if (!beginSensors()) Serial.println("The IMU does not answer. Check its wires.");
{% endif %}
{% if stream %}
  {{ name }}_stream_reset();
  due = micros();
}

void loop() {
  if ((long)(micros() - due) < 0) return;
  due += PERIOD_MICROS;
  float frame[{{ NAME }}_CHANNELS];
  {{ name }}_event event;
  readFrame(frame);
  if ({{ name }}_stream_push(frame, &event)) printGesture(event.label, event.confidence);
}
{% else %}
  pinMode(BUTTON_PIN, INPUT_PULLUP);
}

bool pressed() { return digitalRead(BUTTON_PIN) == LOW; }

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
  if (label == {{ NAME }}_BAD_INPUT) Serial.println("A reading is missing: see readFrame().");
  else printGesture(label, details.confidence);
  while (pressed()) {}
  delay(20);
}
{% endif %}
