# A forearm band like the Myo of Lopes et al. (2017): an IMU that also fuses, and eight EMG electrodes.
version: 1
sensors:
  forearm: {segment: forearm, measures: [quat, acc, gyr]}
emg: [emg_1, emg_2, emg_3, emg_4, emg_5, emg_6, emg_7, emg_8]
