# Persian sign sentences from a glove, labelled only with the order of their words (Salmankhah et al., 2024).
# Run with --set data.path=<the set's folder>.
name: penslr
seed: 0
data:
  format: penslr
  path: penslr
continuous:
  label_separator: "-"  # add `most_words: 1` to train on the single words alone
model:
  name: auto  # labels cut takes; in a stream, the decoder finds and names the gestures
evaluation:
  split: subject  # each signer is left out in turn
