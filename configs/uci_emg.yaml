# Held postures from an eight-electrode armband (Lobov et al., 2018). The labels mark only the middle of each
# contraction. Run with --set data.path=<the set's folder>.
name: uci_emg
seed: 0
data:
  format: uci_emg
  path: uci_emg
continuous: true
model:
  name: auto  # labels cut takes; in a stream, the decoder finds and names the gestures
evaluation:
  split: subject
  folds: 3
