"""ONNX for postures and for takes that become vectors."""
