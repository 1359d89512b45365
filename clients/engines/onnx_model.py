"""Runs network.py's classifier in ONNX Runtime on DirectML."""

# mypy: disable-error-code="import-not-found"
import network
import onnx.numpy_helper
import onnx.parser
import onnxruntime
from compare import expect

model = onnx.parser.parse_model("""
<ir_version: 8, opset_import: ["" : 17]>
classifier (float[2, 16, 16, 3] images) => (float[2, 7, 7, 8] features, float[2, 10] probabilities) {
    planes = Transpose <perm = [0, 3, 1, 2]> (images)
    convolved = Conv (planes, kernel, bias)
    activations = Relu (convolved)
    pooled = MaxPool <kernel_shape = [2, 2], strides = [2, 2]> (activations)
    features = Transpose <perm = [0, 2, 3, 1]> (pooled)
    rows = Flatten (features)
    scores = MatMul (rows, dense)
    probabilities = Softmax (scores)
}""")
weights = {"kernel": network.KERNEL.transpose(3, 2, 0, 1), "bias": network.BIAS, "dense": network.DENSE}
model.graph.initializer.extend(onnx.numpy_helper.from_array(values, name) for name, values in weights.items())

# An operation that DirectML cannot run is an error, not a quiet move to the CPU.
options = onnxruntime.SessionOptions()
options.add_session_config_entry("session.disable_cpu_ep_fallback", "1")
providers = ["DmlExecutionProvider"]
session = onnxruntime.InferenceSession(model.SerializeToString(), options, providers, enable_fallback=False)

# The second run replays the command list that the first recorded.
for _ in range(2):
    features, probabilities = session.run(None, {"images": network.IMAGES})
    expect("features", features, network.features(), 1e-4)
    expect("probabilities", probabilities, network.probabilities(), 1e-5)
