"""Training and evaluation on long recordings, through the streaming recogniser itself."""
