// Sends the glove's readings at 115200 baud, as the lines that `glovelearn record` and `glovelearn live` read.
// The wiring is in sensors.h.
#include "sensors.h"

const unsigned long FRAMES_PER_SECOND = 50;

unsigned long due, frames = 0;

void printValues(const float *values, int count, int decimals) {
  for (int i = 0; i < count; i++) {
    Serial.print(',');
    Serial.print(values[i], decimals);
  }
}

void setup() {
  Serial.begin(115200);
  if (!beginSensors()) Serial.println("The IMU does not answer. Check its wires.");
  due = millis();
}

void loop() {
  unsigned long now = millis();
  if ((long)(now - due) < 0) return;
  due += 1000 / FRAMES_PER_SECOND;
  Readings readings = readSensors();
  // The header comes once a second, as many boards do not restart when their port is opened.
  if (frames++ % FRAMES_PER_SECOND == 0) {
    Serial.println("time (ms),flex_thumb,flex_index,flex_middle,flex_ring,flex_little,"
                   "acc_x (m/s^2),acc_y (m/s^2),acc_z (m/s^2),gyr_x (rad/s),gyr_y (rad/s),gyr_z (rad/s)");
  }
  Serial.print(now);
  printValues(readings.flex, 5, 0);
  printValues(readings.acc, 3, 3);
  printValues(readings.gyr, 3, 4);
  Serial.println();
}
