"""The random walk with SciPy's sparse matrices: the peer of `weigh solve`, which calls it.

Usage: scipy_peer.py FOLDER TOLERANCE OUR_SECONDS

Only the iteration is timed, in single precision where that reaches the tolerance. Our own time
includes working out the edge weights.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse  # type: ignore[import-untyped,unused-ignore]

D = 0.85
MAX_SWEEPS = 60

Vector = NDArray[Any]
Sweep = Callable[[Vector], Vector]


def edge_weights(rows: Vector, phrases: Vector, pairs: int) -> Any:
    """The matrix r, from the pair and the phrase pair of each occurrence."""
    _, first_seen, columns = np.unique(phrases, return_index=True, return_inverse=True)
    # Numbering phrase pairs as they come puts the frequent ones together, which helps the cache.
    columns = np.argsort(np.argsort(first_seen))[columns]
    indices = (rows.astype(np.int32), columns.astype(np.int32))
    counts = sparse.csr_matrix((np.ones(len(rows)), indices), shape=(pairs, len(first_seen)))
    holders = np.bincount(counts.indices)
    a = counts[:, holders >= 2] @ sparse.diags(np.log1p(pairs / holders[holders >= 2]))
    return (sparse.diags(1 / np.maximum(a.sum(axis=1).A1, 1e-30)) @ a).sorted_indices()


def sweep_of(r: Any) -> Sweep:
    """From u to v to the next u."""
    inverse_columns = (1 / r.sum(axis=0, dtype=np.float64).A1).astype(r.dtype)
    backward = r.T

    def sweep(u: Vector) -> Vector:
        v = 1 - D + D * (backward @ u)
        result: Vector = 1 - D + D * (r @ (v * inverse_columns))
        return result

    return sweep


def iterate(sweep: Sweep, u: Vector, tolerance: float, chebyshev: bool) -> tuple[Vector, int]:
    """Stops by the rule of src/graph/solve.rs."""
    goal = tolerance * (1 - D) * (1 - D * D) / (D * D)
    radius, omega, step = D * D / (2 - D * D), 1.0, np.zeros_like(u)
    for sweeps in range(1, MAX_SWEEPS + 1):
        plain = sweep(u)
        change = plain - u
        if np.abs(change).max() <= goal:
            break
        if chebyshev:
            step = omega * 2 / (2 - D * D) * change + (omega - 1) * step
            omega = 1 / (1 - radius * radius * (0.5 if sweeps == 1 else omega / 4))
        u = u + step if chebyshev else plain
    return plain, sweeps


def main() -> None:
    folder, tolerance, our_seconds = Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
    lengths, ours = np.fromfile(folder / "lengths", np.uint32), np.fromfile(folder / "ranks")
    rows = np.repeat(np.arange(len(lengths)), lengths)
    r = edge_weights(rows, np.fromfile(folder / "hashes", np.uint64), len(lengths))
    for name, chebyshev in [("the paper's iteration", False), ("with our Chebyshev steps", True)]:
        for precision in [np.float32, np.float64]:
            sweep = sweep_of(r.astype(precision))
            start = time.process_time()
            u, sweeps = iterate(sweep, np.ones(len(lengths), precision), tolerance, chebyshev)
            seconds = time.process_time() - start
            difference = np.abs(ours / u - 1).max()
            if sweeps < MAX_SWEEPS and difference <= 2 * tolerance:
                break
        else:
            sys.exit(f"the ranks differ by {difference:.1e} after {sweeps} sweeps")
        print(
            f"SciPy, {name} ({precision.__name__}): {seconds:.2f} CPU s, {sweeps} sweeps, "
            f"{seconds / our_seconds:.1f} times our time; the ranks differ by {difference:.0e}"
        )


if __name__ == "__main__":
    main()
