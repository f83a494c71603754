"""Formats for the numbers of a table."""

import numpy as np


def readable(largest: float) -> str:
    """A format that gives a column's largest number at least four figures."""
    return f",.{max(0, 3 - int(np.log10(largest))) if largest > 0 else 0}f"
