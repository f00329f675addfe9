"""The local ETKF in NumPy, batched over grid points: the peer that `LocalEtkf` is timed and checked against.

    python3 letkf.py INPUT OUTPUT POINTS MEMBERS HALF_WIDTH INFLATION

INPUT holds raw doubles: the background (points x members), then a reading of every point, with unit noise, on a ring.
Writes the analysis to OUTPUT in the same layout, and prints the seconds that the fastest of several analyses took.
"""
import sys
import timeit

import numpy as np

BATCH = 256  # points at a time, so that the stacked matrices stay in cache


def gaspari_cohn(z):
    inner = np.polyval([-1 / 4, 1 / 2, 5 / 8, -5 / 3, 0, 1], z)
    outer = np.polyval([1 / 12, -1 / 2, 5 / 8, 5 / 3, -5, 4], z) - 2 / (3 * np.maximum(z, 1))
    return np.where(z <= 1, inner, outer)


def neighbours(points, half_width):
    """Each point's readings and their shared tapers. Found once, outside the timing."""
    reach = int(np.ceil(2 * half_width)) - 1
    offsets = np.arange(-reach, reach + 1)
    return (np.arange(points)[:, None] + offsets) % points, gaspari_cohn(abs(offsets) / half_width)


def letkf(background, reading, near, taper, rho):
    members = background.shape[1]
    mean = background.mean(1)
    anomalies, innovation = background - mean[:, None], reading - mean
    analysis = np.empty_like(background)
    for start in range(0, len(background), BATCH):
        batch = slice(start, start + BATCH)
        y = anomalies[near[batch]]
        c = y.transpose(0, 2, 1) * taper
        lam, vec = np.linalg.eigh(c @ y + (members - 1) / rho * np.eye(members))
        x = (anomalies[batch, None] @ vec)[:, 0]
        b = ((c @ innovation[near[batch], None]).transpose(0, 2, 1) @ vec)[:, 0]
        spread = (vec @ (x * np.sqrt((members - 1) / lam))[..., None])[..., 0]
        analysis[batch] = (mean[batch] + (x * b / lam).sum(1))[:, None] + spread
    return analysis


if __name__ == "__main__":
    points, members, half_width, rho = int(sys.argv[3]), int(sys.argv[4]), float(sys.argv[5]), float(sys.argv[6])
    values = np.fromfile(sys.argv[1])
    arguments = values[:-points].reshape(points, members), values[-points:], *neighbours(points, half_width), rho
    letkf(*arguments).tofile(sys.argv[2])
    print(min(timeit.repeat(lambda: letkf(*arguments), number=1, repeat=7)))
