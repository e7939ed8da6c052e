"""The Yeo-Johnson transform of a speed, ((1 + x)^lambda - 1) / lambda, and its likeliest lambda."""

import numpy as np

from sunwind.core.seeding import Key
from sunwind.numerics.clustering import k_means
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.kernels.seasons import MeanModel

LAMBDAS = np.linspace(-2, 3, 21)
MOST_LIKELIHOOD_DAYS = 3000
CLUSTER_WEIGHTS = np.array([0.98, 0.01, 0.01])  # of lambda, latitude and longitude


def _nonzero(power: np.ndarray) -> np.ndarray:
    return np.where(np.abs(power) < 1e-8, 1e-8, power)


def forward(speed: np.ndarray, power: np.ndarray) -> np.ndarray:
    return np.expm1(np.log1p(speed) * _nonzero(power)) / _nonzero(power)


def backward(value: np.ndarray, power: np.ndarray, highest: np.ndarray) -> np.ndarray:
    """Invert the transform, to a speed from 0 to `highest`. That limit avoids the pole of a negative lambda."""
    return np.expm1(np.log1p(np.clip(value, 0, forward(highest, power)) * _nonzero(power)) / _nonzero(power))


def log_likelihoods(record: Record, powers: np.ndarray = LAMBDAS) -> np.ndarray:
    """Tabulate, as (lambda, site), the log-likelihood that the transformed speed is normal about its seasons."""
    values, days = record.on(np.arange(0, len(record.days), -(-len(record.days) // MOST_LIKELIHOOD_DAYS)))
    present = np.isfinite(values)
    model = MeanModel(present, days)
    count = present.sum(axis=0)
    jacobian = np.nansum(np.log1p(values), axis=0)
    squares = np.array(
        [np.nansum(model.fit(forward(values, power)).anomalies ** 2, axis=0) for power in powers]
    )
    table = np.outer(powers - 1, jacobian) - count / 2 * np.log(np.maximum(squares, 1e-300))
    steady = squares[np.argmin(np.abs(powers - 1))] < 1e-8 * np.maximum(count, 1)
    return np.where(steady, -1e-6 * (powers[:, None] - 1) ** 2, table)  # a constant needs no transform


def likeliest(table: np.ndarray) -> np.ndarray:
    """Find each column's best lambda, as the top of the parabola round its highest point."""
    top = np.clip(table.argmax(axis=0), 1, len(LAMBDAS) - 2)
    columns = np.arange(table.shape[1])
    before, at, after = (table[top + step, columns] for step in (-1, 0, 1))
    offset = np.clip((after - before) / np.maximum(2 * (2 * at - before - after), 1e-12), -1, 1)
    return LAMBDAS[top] + offset * (LAMBDAS[1] - LAMBDAS[0])


def roughly_likeliest(record: Record) -> np.ndarray:
    """Estimate each site's best lambda from a parabola through only three likelihoods."""
    before, at, after = log_likelihoods(record, np.array([0, 0.5, 1]))
    return 0.5 + 0.5 * (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)


def clustered(table: np.ndarray, position: np.ndarray, count: int, key: Key) -> tuple[np.ndarray, np.ndarray]:
    """Return each site's cluster, and that cluster's likeliest lambda. `position` is (site, 2): latitude, longitude."""
    lat, lon = position.T
    middle = np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True)  # so that the date line is no seam
    features = np.column_stack([likeliest(table), lat, (lon - middle + 180) % 360])
    features = (features - features.mean(axis=0)) / np.maximum(features.std(axis=0), 1e-9)
    cluster = k_means(features * np.sqrt(CLUSTER_WEIGHTS), count, key)[1]
    powers = likeliest(table @ (cluster[:, None] == np.arange(cluster.max() + 1)))
    return np.argsort(np.argsort(powers))[cluster], powers[cluster]  # numbered by rising lambda
