"""Runs network.py's classifier, and one of its gradients, in TensorFlow on DirectML."""

# mypy: disable-error-code="import-not-found,import-untyped"
import network
import numpy as np
import tensorflow as tf
from compare import expect

LABELS = [3, 7]

# An operation that DirectML cannot run is an error, not a quiet move to the CPU.
tf.config.set_soft_device_placement(False)
with tf.device("/GPU:0"), tf.GradientTape() as tape:
    dense = tf.constant(network.DENSE)
    tape.watch(dense)
    convolved = tf.nn.conv2d(network.IMAGES, network.KERNEL, strides=1, padding="VALID")
    features = tf.nn.max_pool2d(tf.nn.relu(tf.nn.bias_add(convolved, network.BIAS)), 2, 2, "VALID")
    probabilities = tf.nn.softmax(tf.matmul(tf.reshape(features, (2, -1)), dense))
    loss = -tf.reduce_sum(tf.one_hot(LABELS, 10) * tf.math.log(probabilities))
    gradient = tape.gradient(loss, dense)

assert "GPU" in probabilities.device and "GPU" in gradient.device
expect("features", features, network.features(), 1e-4)
expect("probabilities", probabilities, network.probabilities(), 1e-5)
errors = network.probabilities() - np.eye(10)[LABELS]
expect("gradient", gradient, network.features().reshape(2, -1).T @ errors, 1e-4)
