"""Sources, the streaming recogniser, the recorder and the viewer."""
