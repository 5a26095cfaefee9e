"""Finding movements, held postures and contractions in a long recording, after Lopes et al. (2017)."""
