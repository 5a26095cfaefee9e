# Rock, paper, scissors from a Myo armband (michidk/myo-dataset): EMG and IMU together.
#   glovelearn train configs/myo_rps.yaml --set data.path=$GLOVELEARN_DATA/myo_rps
name: myo_rps
seed: 0
data:
  format: table
  path: myo_rps
  pattern: "**/{subject}_*-{label}-*-*.csv"  # dataset/s1_r_1/s1_r_1-paper-0-emg.csv
  parts: [-emg.csv, -orientation.csv]        # one take: EMG at 200 Hz and the IMU at 50 Hz
  units: {gyr: deg/s, acc: g}                # the headers state none
  channels: ["emg*", "gyro*", "acc*"]        # the quaternion's heading differs with each wearing
steps:
  - emg_envelope
  - resample: {length: 32}
  - standardize
model:
  name: kernel_elm
  kernel: dtw_rbf
evaluation:
  split: subject
