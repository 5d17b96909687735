"""A direct solver for sparse, symmetric, positive definite systems: PARDISO where it is installed, else SuperLU."""

import threading
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Array

_lock = threading.Lock()


@cache
def _pardiso() -> Any:
    """One solver for the process, because each new one searches the disk for its library."""
    try:
        from pypardiso import PyPardisoSolver
    except ImportError:
        return None
    solver = PyPardisoSolver(mtype=2)
    # Settings of our own: METIS ordering, and none of the iterative refinement that Cholesky has no need of.
    solver.set_iparm(1, 1)
    solver.set_iparm(2, 2)
    return solver


def solve_symmetric(matrix: Any, loads: Array) -> Array:
    """The (unknowns, cases) solutions from one factorisation."""
    if (solver := _pardiso()) is None:
        factors = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return np.asarray(factors.solve(loads))
    from pypardiso.pardiso_wrapper import PyPardisoError

    with _lock:
        try:
            return np.asarray(solver.solve(sparse.csr_matrix(sparse.triu(matrix, format="csr")), loads))
        except PyPardisoError as error:
            raise np.linalg.LinAlgError(f"the matrix could not be factorised: {error}") from error
        finally:
            solver.free_memory(everything=True)
