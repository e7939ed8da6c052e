"""Makes errors independent and of unit variance, so that least squares applies."""

import numpy as np

from sunwind.stages.regression.kernels.sample import Sample


def whiten(
    sample: Sample, errors: str, eta: np.ndarray, share: np.ndarray, extra: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The whitened columns, and each cell's log determinant of the errors' covariance.

    An error is AR(1) or MA(1) with the parameter `eta` and the variance `share` (both by cell), plus
    independent noise of the variance `extra` (cell, year, step). A Kalman filter makes this exact across gaps.
    Each year starts afresh, so that years can be taken out.
    """
    if errors == "independent":
        if extra is None:
            return sample.columns, np.zeros(len(eta))
        total = share[:, None, None] + extra
        return sample.columns / np.sqrt(total), (np.log(total) * sample.present).sum(axis=(1, 2))
    # The error is state + shock, and the next state is memory * state + eta * shock.
    eta, share = eta[:, None], share[:, None]
    memory = eta if errors == "ar1" else np.zeros_like(eta)
    shock = share / (1 + eta**2 / (1 - memory**2))
    resting = share - shock
    columns = np.moveaxis(sample.columns, -1, 0).copy()
    state, doubt = np.zeros_like(columns[0]), resting + np.zeros(columns.shape[2:])
    log_determinant = np.zeros_like(doubt)
    for step, column in enumerate(columns):
        if sample.skipped[:, step].any():
            fading = memory ** sample.skipped[:, step]
            state, doubt = state * fading, resting + (doubt - resting) * fading**2
        seen = sample.present[..., step]
        total = doubt + shock + (0 if extra is None else extra[..., step])
        gain = seen * (memory * doubt + eta * shock) / total
        column -= state
        state = memory * state + gain * column
        doubt = memory**2 * doubt + eta**2 * shock - gain**2 * total
        column *= seen / np.sqrt(total)
        log_determinant += seen * np.log(total)
    return np.ascontiguousarray(np.moveaxis(columns, 0, -1)), log_determinant.sum(axis=1)
