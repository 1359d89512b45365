"""The weights of a small image classifier, and its results by plain arithmetic. Images are NHWC and kernels HWIO."""

# mypy: disable-error-code="import-not-found"
from typing import Any

import numpy as np

_random = np.random.default_rng(1)
IMAGES = _random.normal(size=(2, 16, 16, 3)).astype(np.float32)
KERNEL = _random.normal(scale=0.3, size=(3, 3, 3, 8)).astype(np.float32)
BIAS = _random.normal(size=8).astype(np.float32)
DENSE = _random.normal(scale=0.03, size=(7 * 7 * 8, 10)).astype(np.float32)


def features() -> Any:
    """A 3×3 convolution without padding, the bias, ReLU and 2×2 max pooling."""
    windows = np.lib.stride_tricks.sliding_window_view(IMAGES.astype(np.float64), (3, 3), axis=(1, 2))
    activations = np.maximum(np.einsum("nyxihw,hwio->nyxo", windows, KERNEL) + BIAS, 0)
    return activations.reshape(2, 7, 2, 7, 2, 8).max(axis=(2, 4))


def probabilities() -> Any:
    """A dense layer on the features, and softmax."""
    powers = np.exp(features().reshape(2, -1) @ DENSE)
    return powers / powers.sum(axis=1, keepdims=True)
