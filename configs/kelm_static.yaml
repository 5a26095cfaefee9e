# Ten number postures on an 18-IMU glove, by a kernel ELM (Fang et al., 2017).
# Simulated data: the scores show that the pipeline works, and say nothing about a real glove.
name: kelm_static
seed: 0
data:
  format: simulated
  kind: static
  simulation: {subjects: 6, repetitions: 5}  # see docs/simulator.md
steps:
  - joint_angles: {layout: fang18}  # for the paper's 54 Euler angles, write euler_angles instead
  - standardize
model:
  name: kernel_elm
  kernel: rbf
  C: auto      # both are chosen inside each training fold
  gamma: auto
evaluation:
  split: subject  # each wearer in turn is the stranger who is tested
