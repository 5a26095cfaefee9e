// The glove's sensors: five flex sensors on analogue pins, and an MPU-6050 (such as a GY-521 board) on I2C.
// For other sensors, change this file, and use the same copy to record and to recognise.
#ifndef SENSORS_H
#define SENSORS_H

#include <Arduino.h>
#include <Wire.h>

// Thumb to little finger. Each sensor goes from the supply to its pin, with 47 kOhm from the pin to ground.
#if defined(ARDUINO_ARCH_ESP32)
const int FLEX_PINS[] = {36, 39, 34, 35, 32};
#elif defined(ARDUINO_AVR_NANO) || defined(ARDUINO_ARDUINO_NANO33BLE) || defined(ARDUINO_SAMD_NANO_33_IOT)
const int FLEX_PINS[] = {A0, A1, A2, A3, A6};  // A4 and A5 are the I2C pins
#elif defined(ARDUINO_AVR_UNO) || defined(ARDUINO_ARCH_RENESAS_UNO)
const int FLEX_PINS[] = {A0, A1, A2, A3};  // likewise, so the little finger reads 0
#else
const int FLEX_PINS[] = {A0, A1, A2, A3, A4};  // make sure that none of these is an I2C pin on your board
#endif
const int FLEX_SENSORS = sizeof FLEX_PINS / sizeof *FLEX_PINS;

const uint8_t IMU_ADDRESS = 0x68;
const uint8_t IMU_LOW_PASS = 0x1A, IMU_GYRO_RANGE = 0x1B, IMU_ACC_RANGE = 0x1C, IMU_DATA = 0x3B, IMU_POWER = 0x6B;
const uint8_t IMU_DATA_BYTES = 14;                       // acceleration, temperature and gyro
const float ACC_PER_COUNT = 9.80665f / 4096;             // m/s^2, at a range of 8 g
const float GYRO_PER_COUNT = 3.14159265f / 180 / 16.4f;  // rad/s, at a range of 2000 deg/s

struct Readings {
  float flex[5];  // counts
  float acc[3];   // m/s^2
  float gyr[3];   // rad/s
};

inline bool writeImu(uint8_t address, uint8_t value) {
  Wire.beginTransmission(IMU_ADDRESS);
  Wire.write(address);
  Wire.write(value);
  return Wire.endTransmission() == 0;
}

// Returns false if the IMU does not answer.
inline bool beginSensors() {
  Wire.begin();
  Wire.setClock(400000);
  return writeImu(IMU_POWER, 0x01)          // awake, on the gyro's clock
         && writeImu(IMU_LOW_PASS, 0x04)    // 20 Hz
         && writeImu(IMU_GYRO_RANGE, 0x18)  // 2000 deg/s
         && writeImu(IMU_ACC_RANGE, 0x10);  // 8 g
}

inline int16_t nextImuWord() {
  uint16_t high = Wire.read();
  return (int16_t)(high << 8 | Wire.read());
}

// A reading that is missing is NAN.
inline Readings readSensors() {
  Readings readings;
  for (int i = 0; i < 5; i++) readings.flex[i] = i < FLEX_SENSORS ? analogRead(FLEX_PINS[i]) : 0;
  Wire.beginTransmission(IMU_ADDRESS);
  Wire.write(IMU_DATA);
  bool answers = Wire.endTransmission(false) == 0 && Wire.requestFrom(IMU_ADDRESS, IMU_DATA_BYTES) == IMU_DATA_BYTES;
  for (int i = 0; i < 3; i++) readings.acc[i] = answers ? nextImuWord() * ACC_PER_COUNT : NAN;
  if (answers) nextImuWord();  // the temperature
  for (int i = 0; i < 3; i++) readings.gyr[i] = answers ? nextImuWord() * GYRO_PER_COUNT : NAN;
  return readings;
}

#endif
