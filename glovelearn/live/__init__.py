"""Sources of frames, recognition as they come, outputs for events, the recorder and the viewer."""
