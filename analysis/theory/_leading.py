"""The one exponential that the curves of some sectors tend to, if a gate connects them."""

import numpy as np


def leading_term(mixing: np.ndarray) -> tuple[float, np.ndarray]:
    """Give f and each sector's A, where the signals M^m (1, …, 1) tend to A f^m.

    Args:
        mixing: The noisy mixing matrix M among those sectors.
    """
    ones = np.ones(len(mixing))
    eigenvalues, eigenvectors = np.linalg.eig(mixing)
    leading = np.abs(eigenvalues).argmax()
    decay = float(np.real(eigenvalues[leading]))
    leading_share = np.linalg.pinv(eigenvectors)[leading] @ ones
    amplitudes = np.real(eigenvectors[:, leading] * leading_share)
    return decay, amplitudes
