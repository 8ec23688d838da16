"""The public entries: check the input once, run a solver, and sign off the result."""

import warnings
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import numpy as np

from lsi.errors import InputError
from lsi.parallel import serial_blas
from lsi.settings import Method, check_choice, check_count
from lsi.svd import checks
from lsi.svd.factorize import factorize
from lsi.svd.factors import Factors, converted, fix_signs, with_spare
from lsi.svd.job import Job, Sketch
from lsi.svd.operators import Operator, Stacked, select_rows
from lsi.svd.refinement import ConvergenceWarning, refine_subspace
from lsi.svd.residuals import measure_residuals
from lsi.svd.schemes import SCHEMES

_REFINED_TOLERANCE = 5e-3


class RefineOptions(TypedDict, total=False):
    rank: int | None
    tol: float | None
    max_steps: int
    seed: int
    residuals: bool


class UpdateOptions(RefineOptions, total=False):
    r: int | None
    sketch: Sketch


@serial_blas()
def truncated_svd(
    A: Any, k: int, *, tol: float | None = None, seed: int = 0, residuals: bool = False
) -> Factors:
    """The ``k`` leading singular triplets of ``A``, or as many as are not null.

    ``A`` is a sparse or dense matrix, or a ``LinearOperator``, and is only ever multiplied. The
    work is done in its precision (float64 for integers) by block Lanczos, until every scaled
    residual is below ``tol``: by default 1e-10 in double precision and 1e-4 in single. The error
    of a singular value is about the square of that. ``residuals=True`` measures them.
    """
    check_count("k", k)
    (A,) = checks.as_operators(A=A)
    job = _job(k, _full_accuracy(A), tol=tol, seed=seed)
    return _signed_off(factorize(A, job), A, job, residuals)


def add_rows(
    f: Factors, B: Any, E: Any, method: str = "rr", **options: Unpack[UpdateOptions]
) -> Factors:
    """The factors of ``[B; E]``, from the factors ``f`` of ``B``. No argument is changed.

    ``method`` is one of ``METHODS``. The options are:

    rank
        How many triplets to keep; by default, as many as ``f`` was asked for.
    r
        How many directions ``rr-resolvent`` and ``vecharynski-saad`` add; by default, the rank.
    sketch
        How ``rr-resolvent`` finds them: by ``"randomized"`` SVD, or by ``"lanczos"``
        bidiagonalisation. A batch of at most ``r`` needs neither.
    tol, max_steps
        The residual that ``rr-refined`` must reach (5e-3), and the steps it may take (100). For the
        other ``rr`` schemes, ``tol`` is that of the projected problem, as in ``truncated_svd``.
    seed, residuals
        As in ``truncated_svd``.
    """
    return _add(f, B, E, method, options, columns=False)


def add_columns(
    f: Factors, B: Any, E: Any, method: str = "rr", **options: Unpack[UpdateOptions]
) -> Factors:
    """The factors of ``[B, E]``: ``add_rows`` on the conjugate transpose, with the same options."""
    return _add(f, B, E, method, options, columns=True)


def refine(f: Factors, A: Any, **options: Unpack[RefineOptions]) -> Factors:
    """The factors of ``A``, starting from factors ``f`` that have drifted or whose entries changed.

    This is the second half of ``rr-refined``, and takes its options. A result that misses ``tol``
    has ``converged`` false, and comes with a ``ConvergenceWarning``.
    """
    f, A = _checked(f, A=A)
    return _refined(with_spare(f), A, _rank_of(f), options)


def remove_rows(f: Factors, B: Any, rows: Any, **options: Unpack[RefineOptions]) -> Factors:
    """The factors of ``B`` without ``rows`` (positions, a slice or a mask), found by ``refine``."""
    f, B = _checked(f, B=B)
    kept, start = checks.kept_after_removing("rows", rows, B.shape[0]), with_spare(f)
    start = Factors(start.u[kept], start.s, start.v)
    return _refined(start, select_rows(B, kept), _rank_of(f), options)


def remove_columns(f: Factors, B: Any, columns: Any, **options: Unpack[RefineOptions]) -> Factors:
    """The factors of ``B`` without ``columns``, as in ``remove_rows``."""
    f, B = _checked(f, B=B)
    kept, start = checks.kept_after_removing("columns", columns, B.shape[1]), with_spare(f)
    start = Factors(start.u, start.s, start.v[kept])
    return _refined(start, select_rows(B.H, kept).H, _rank_of(f), options)


@serial_blas()
def _refined(start: Factors, A: Operator, rank: int, options: RefineOptions) -> Factors:
    residuals = options.pop("residuals", False)
    job = _job(rank, _REFINED_TOLERANCE, **options)
    return _signed_off(refine_subspace(start, A, job), A, job, residuals)


@serial_blas()
def _add(
    f: Factors, B: Any, E: Any, method: str, options: UpdateOptions, *, columns: bool
) -> Factors:
    check_choice("method", method, Method)
    f, B, E = _checked(f, B=B, E=E)
    axis, shared = (0, "rows") if columns else (1, "columns")
    if B.shape[axis] != E.shape[axis]:
        raise InputError(
            f"B has {B.shape[axis]} {shared} and E has {E.shape[axis]}: they must be equal. "
            "To grow both ways, add the rows first and then the columns"
        )
    residuals = options.pop("residuals", False)
    default_tol = _REFINED_TOLERANCE if method == "rr-refined" else _full_accuracy(B)
    job = _job(_rank_of(f), default_tol, **options)
    if columns:
        result, A = SCHEMES[method](f.H, B.H, E.H, job).H, Stacked([B.H, E.H]).H
    else:
        result, A = SCHEMES[method](f, B, E, job), Stacked([B, E])
    return _signed_off(result, A, job, residuals, signs=method != "fold-in")


def _checked(f: Factors, **matrices: Any) -> tuple[Any, ...]:
    """``f`` and the matrices in one type. The first matrix is the one that ``f`` describes."""
    checks.check_factors(f)
    operators = checks.as_operators(f.u.dtype, f.v.dtype, **matrices)
    checks.check_same_shape(f, next(iter(matrices)), operators[0])
    return converted(f, operators[0].dtype), *operators


def _rank_of(f: Factors) -> int:
    return f.max_rank or max(f.rank, 1)


def _full_accuracy(A: Operator) -> float:
    return 1e-4 if np.finfo(A.dtype).bits == 32 else 1e-10


def _job(
    default_rank: int,
    default_tol: float,
    *,
    rank: int | None = None,
    tol: float | None = None,
    r: int | None = None,
    sketch: Sketch = "randomized",
    max_steps: int = 100,
    seed: int = 0,
    **unknown: object,
) -> Job:
    if unknown:
        raise TypeError(f"unknown option {next(iter(unknown))!r}")
    rank = default_rank if rank is None else rank
    r = rank if r is None else r
    check_count("rank", rank)
    check_count("r", r)
    check_count("max_steps", max_steps, least=0)
    checks.check_tolerance(tol)
    check_choice("sketch", sketch, Sketch)
    rng = np.random.default_rng(seed)
    return Job(int(rank), tol or default_tol, rng, int(r), sketch, max_steps)


def _signed_off(
    f: Factors, A: Operator, job: Job, residuals: bool, *, signs: bool = True
) -> Factors:
    if signs:
        fix_signs(f)
    if job.shortfalls:
        warnings.warn(
            f"the residual is {max(job.shortfalls):.1e}, above tol={job.tol:.1e}: "
            "raise tol or max_steps, or work in double precision",
            ConvergenceWarning,
            stacklevel=5,
        )
    return replace(
        f,
        max_rank=job.rank,
        iterations=dict(job.iterations),
        converged=not job.shortfalls,
        residuals=measure_residuals(f, A) if residuals else None,
    )
