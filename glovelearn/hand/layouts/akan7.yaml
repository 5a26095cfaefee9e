# Akan (2019): seven IMUs that fuse on the chip (N0, N1 and S0 to S4), and one EMG channel.
version: 1
sensors:
  upper_arm: {segment: upper_arm, measures: [quat, acc]}
  palm: {segment: palm, measures: [quat, acc]}
  thumb_distal: {segment: thumb_distal, measures: [quat, acc]}
  index_distal: {segment: index_distal, measures: [quat, acc]}
  middle_distal: {segment: middle_distal, measures: [quat, acc]}
  ring_distal: {segment: ring_distal, measures: [quat, acc]}
  little_distal: {segment: little_distal, measures: [quat, acc]}
emg: [emg]
# With a sensor on the tip alone, a finger's flexion is the sum over its three joints.
joints:
  thumb: {parent: palm, child: thumb_distal, kind: saddle}
  index: {parent: palm, child: index_distal, kind: saddle}
  middle: {parent: palm, child: middle_distal, kind: saddle}
  ring: {parent: palm, child: ring_distal, kind: saddle}
  little: {parent: palm, child: little_distal, kind: saddle}
