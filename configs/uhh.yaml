# Ten gestures with a phone in the hand, ten times in a stream (Jirak, Tietz, Ali and Wermter, 2020).
# Run with --set data.path=<the set's folder>.
name: uhh
seed: 0
data:
  format: uhh
  path: uhh
  channels: ["gyr*", "acc*"]
continuous: true
model:
  name: auto  # labels cut takes; in a stream, the decoder finds and names the gestures
evaluation:
  split: subject
  folds: 3
