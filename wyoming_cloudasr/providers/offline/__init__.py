"""The embedded engine: sherpa-onnx, with a bundled English model or a folder of the user's."""
