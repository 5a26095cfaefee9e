# One nine-axis IMU worn like a watch.
version: 1
sensors:
  wrist: {segment: forearm}
