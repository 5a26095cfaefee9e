"""The fit that accelerometers and magnetometers share: readings of a constant vector lie on an ellipsoid."""

import numpy as np

_ROWS, _COLUMNS = np.triu_indices(3)


def fit_sphere(points: np.ndarray) -> tuple[np.ndarray, float]:
    """The centre and radius of `(points, 3)`, in closed form."""
    mean = points.mean(axis=0)
    centred = points - mean
    design = np.column_stack([2 * centred, np.ones(len(points))])
    centre = np.linalg.lstsq(design, np.square(centred).sum(axis=1), rcond=1e-6)[0][:3]
    return mean + centre, float(np.sqrt(np.square(centred - centre).sum(axis=1).mean()))


def fit_ellipsoid(points: np.ndarray, *, noise: float, skew: float) -> tuple[np.ndarray, np.ndarray]:
    """A symmetric matrix and an offset with |matrix @ (point - offset)| = 1.

    `noise` is a point's relative error; larger ones count less. `skew` is the size expected of cross-axis
    terms, which keeps them near zero where the points, such as six faces, say nothing about them.
    """
    from scipy.optimize import least_squares

    centre, radius = fit_sphere(points)
    scaled = (points - centre) / radius
    prior = np.hstack([np.eye(6)[_ROWS != _COLUMNS], np.zeros((3, 3))]) * noise / skew

    def matrix_of(terms: np.ndarray) -> np.ndarray:
        matrix = np.zeros((3, 3))
        matrix[_ROWS, _COLUMNS] = matrix[_COLUMNS, _ROWS] = terms[:6]
        return matrix

    def residuals(terms: np.ndarray) -> np.ndarray:
        return np.append(np.linalg.norm((scaled - terms[6:]) @ matrix_of(terms), axis=1) - 1, prior @ terms)

    start = np.append(np.eye(3)[_ROWS, _COLUMNS], np.zeros(3))
    terms = least_squares(residuals, start, loss="soft_l1", f_scale=2 * noise, max_nfev=50).x
    return matrix_of(terms) / radius, centre + radius * terms[6:]


def directions(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def unvisited_axes(visited: np.ndarray, degrees: float) -> list[str]:
    """The ends of the axes, such as "-z", that none of the unit vectors comes within `degrees` of."""
    nearest = np.append(visited.max(axis=0), -visited.min(axis=0))
    names = ["+x", "+y", "+z", "-x", "-y", "-z"]
    return [name for name, cosine in zip(names, nearest, strict=True) if cosine < np.cos(np.radians(degrees))]
