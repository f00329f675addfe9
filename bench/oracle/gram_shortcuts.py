"""What cheaper ways to the ridge solution cost in accuracy: python3 gram_shortcuts.py lorenz63|ks.

Prints Markdown rows: each way's largest error in W_out, relative to the largest weight, and its median valid time.
"""
import sys

import numpy as np
import scipy.linalg as la

import mlda

SYNC, TRAIN, BLOCK, STARTS, EVERY = 500, 20_000, 256, 100, 50
SYSTEMS = {
    "lorenz63": (mlda.lorenz63, 3, [0], 15, 1000, 0.9, 0.1, 1.2, 1e-2, 1500, 0.01 * 0.906),
    "ks": (mlda.kuramoto_sivashinsky, 64, list(range(0, 64, 4)), 30, 2000, 0.6, 1.0, 1.6, 3.0, 200, 0.25 * 0.072),
}
make, size, measured, members, nodes, radius, input_scale, rho, beta, leads, lyapunov_per_row = SYSTEMS[sys.argv[1]]
rng = np.random.default_rng(0)
start, rows, model = rng.normal(size=size), SYNC + TRAIN + STARTS * EVERY, make(eps=0.1)
truth = mlda.forecast(make(), start - start.mean(), 1000 + rows + leads)[1000:]
y = truth[:rows, measured] + 0.1 * rng.normal(size=(rows, len(measured)))
analyses = mlda.assimilate(model, truth[0] + rng.normal(size=(members, size)), y, measured, 0.01, rho)
reservoir = mlda.Reservoir.random(rng, nodes, size, 3, radius, input_scale)
states = np.zeros((rows + 1, nodes))
for j, x in enumerate(analyses):
    states[j + 1] = reservoir.step(states[j], x)
features = np.hstack([states[SYNC + 1:SYNC + TRAIN + 1], model(analyses[SYNC:SYNC + TRAIN])])
cross = features.T @ analyses[SYNC + 1:SYNC + TRAIN + 1]
ridge = beta * np.eye(len(cross))
gram = features.T @ features


def solve(matrix, right=cross):
    return la.lu_solve(la.lu_factor(matrix + ridge), right)


def report(name, weights):
    starts = SYNC + TRAIN + EVERY * np.arange(STARTS)
    with np.errstate(all="ignore"):
        paths = mlda.forecast(model, analyses[starts], leads, (reservoir, weights.T), states[starts])
        valid = [mlda.valid_steps(paths[:, i], truth[at + 1:at + 1 + leads]) for i, at in enumerate(starts)]
    error = abs(weights - exact).max() / abs(exact).max()
    print(f"| {name} | {error:.0e} | {np.median(valid) * lyapunov_per_row:.2f} |", flush=True)


exact = solve(gram)
report("double precision", exact)

single = np.zeros_like(gram)
for block in np.array_split(features.astype(np.float32), TRAIN // BLOCK):
    single += block.T @ block
weights = solve(single)
report("single-precision blocks, summed in double", weights)
for refinement in (1, 2):
    weights = weights + solve(single, cross - features.T @ (features @ weights) - beta * weights)
    report(f"the same, refinement {refinement}", weights)

# The best case for a projection: the reservoir's own leading directions, which in practice only the Gram matrix reveals.
directions = la.eigh(gram[:nodes, :nodes])[1][:, ::-1]
for share in (2, 4, 16):
    basis = la.block_diag(directions[:, :nodes // share], np.eye(size))
    reduced = basis.T @ (gram + ridge) @ basis
    report(f"leading 1/{share} of the reservoir's directions", basis @ la.solve(reduced, basis.T @ cross, assume_a="sym"))
