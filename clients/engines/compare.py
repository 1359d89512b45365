"""Compares what an engine computed with what it should have."""

# mypy: disable-error-code="import-not-found"
import sys
from typing import Any

import numpy as np


def expect(name: str, found: Any, expected: Any, tolerance: float) -> None:
    found = np.asarray(found, dtype=np.float64)
    expected = np.asarray(expected, dtype=np.float64)
    if found.shape != expected.shape:
        sys.exit(f"{name}: the shape is {found.shape}, not {expected.shape}")
    wrong = np.argwhere(~(np.abs(found - expected) <= tolerance))
    if len(wrong):
        first = tuple(wrong[0].tolist())
        sys.exit(f"{name}: {len(wrong)} values are wrong; {first} is {found[first]}, not {expected[first]}")
    print(f"{name}: {found.size} values are right")
