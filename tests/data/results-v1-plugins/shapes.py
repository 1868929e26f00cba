import numpy as np


def curve(X, total):
    return np.hstack([X, total - X])
