"""A trained recogniser as C, ONNX or an MLflow model."""
