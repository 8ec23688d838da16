"""The public entries: check the input once, run a solver, and add diagnostics to the result."""

import warnings
from dataclasses import replace
from typing import Literal, TypedDict, Unpack

import numpy as np

from lsi.parallel import serial_blas
from lsi.settings import Method, check_choice, check_count
from lsi.svd import checks
from lsi.svd.checks import MatrixLike, Selection
from lsi.svd.context import Sketch, SolverContext
from lsi.svd.exchange import Exchange, Start, downdated, exchanged, only_leaving
from lsi.svd.factorize import factorize
from lsi.svd.factors import Factors, converted, fix_signs, truncated_with_spare, with_spare
from lsi.svd.operators import Operator, Stacked, select_rows
from lsi.svd.refinement import ConvergenceWarning, refine_subspace, spare_count
from lsi.svd.residuals import measure_residuals
from lsi.svd.schemes import SCHEMES

Downdate = Literal["rr", "rr-refined"]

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
    A: MatrixLike, k: int, *, tol: float | None = None, seed: int = 0, residuals: bool = False
) -> Factors:
    """The ``k`` leading singular triplets of ``A``, or as many as are not null.

    ``A`` is a sparse or dense matrix, or a ``LinearOperator``, and is only ever multiplied. The
    work is done in its precision (float64 for integers) by block Lanczos, until every scaled
    residual is below ``tol``: by default 1e-10 in double precision and 1e-4 in single. The error
    of a singular value is about the square of that. ``residuals=True`` measures them.
    """
    check_count("k", k)
    [A] = checks.as_operators(A=A)
    context = _checked_context(k, _full_accuracy(A), tol=tol, seed=seed)
    result = factorize(A, context)
    fix_signs(result)
    return _with_diagnostics(result, A, context, residuals)


def add_rows(
    f: Factors, B: MatrixLike, E: MatrixLike, method: str = "rr", **options: Unpack[UpdateOptions]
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
    f: Factors, B: MatrixLike, E: MatrixLike, method: str = "rr", **options: Unpack[UpdateOptions]
) -> Factors:
    """The factors of ``[B, E]``: ``add_rows`` on the conjugate transpose, with the same options."""
    return _add(f, B, E, method, options, columns=True)


def refine(f: Factors, A: MatrixLike, **options: Unpack[RefineOptions]) -> Factors:
    """The factors of ``A``, starting from factors ``f`` that have drifted or whose entries changed.

    This is the second half of ``rr-refined``, and takes its options. A result that misses ``tol``
    has ``converged`` false, and comes with a ``ConvergenceWarning``.
    """
    f, [A] = _checked(f, A=A)
    return _refined(with_spare(f), A, _rank_of(f), options)


def remove_rows(
    f: Factors,
    B: MatrixLike,
    rows: Selection,
    method: Downdate = "rr-refined",
    **options: Unpack[RefineOptions],
) -> Factors:
    """The factors of ``B`` without ``rows``, which are positions, a slice or a mask.

    ``rr-refined`` finds them by ``refine``. ``rr`` is one Rayleigh-Ritz step within the old
    subspace, which mostly multiplies by the rows that leave and no others. It is exact if ``f``
    is the whole SVD, and otherwise its error accumulates as that of the ``rr`` update does.
    """
    return _remove(f, B, rows, method, options, columns=False)


def remove_columns(
    f: Factors,
    B: MatrixLike,
    columns: Selection,
    method: Downdate = "rr-refined",
    **options: Unpack[RefineOptions],
) -> Factors:
    """The factors of ``B`` without ``columns``, as in ``remove_rows``."""
    return _remove(f, B, columns, method, options, columns=True)


def svd_with_spare(A: Operator, rank: int, tol: float) -> Factors:
    """``truncated_svd`` for the index, which keeps a few more triplets than it searches by."""
    f = truncated_svd(A, rank + spare_count(rank), tol=tol)
    return replace(truncated_with_spare(f, rank), max_rank=rank)


@serial_blas()
def exchange_columns(start: Start, change: Exchange, rank: int, tol: float) -> Factors:
    """The index's update: a downdate, a row update and a column update in one pass."""
    return exchanged(start, change, _checked_context(rank + spare_count(rank), tol), rank)


@serial_blas()
def _remove(
    f: Factors,
    matrix: MatrixLike,
    positions: Selection,
    method: str,
    options: RefineOptions,
    *,
    columns: bool,
) -> Factors:
    check_choice("method", method, Downdate)
    f, [B] = _checked(f, B=matrix)
    axis = int(columns)
    kept = checks.kept_after_removing("columns" if columns else "rows", positions, B.shape[axis])
    rest = select_rows(B.H, kept).H if columns else select_rows(B, kept)
    if method == "rr-refined":
        start = with_spare(f)
        u, v = (start.u, start.v[kept]) if columns else (start.u[kept], start.v)
        return _refined(Factors(u, start.s, v), rest, _rank_of(f), options)
    residuals = options.pop("residuals", False)
    context = _checked_context(_rank_of(f), _full_accuracy(B), **options)
    leaving = checks.part_of(matrix, B, ~kept, axis)
    if columns:
        result = downdated(f, only_leaving(kept, leaving, rest), context)
    else:
        result = downdated(f.H, only_leaving(kept, leaving.H, rest.H), context).H
        fix_signs(result)
    return _with_diagnostics(result, rest, context, residuals)


@serial_blas()
def _refined(start: Factors, A: Operator, rank: int, options: RefineOptions) -> Factors:
    residuals = options.pop("residuals", False)
    context = _checked_context(rank, _REFINED_TOLERANCE, **options)
    result = refine_subspace(start, A, context)
    fix_signs(result)
    return _with_diagnostics(result, A, context, residuals)


@serial_blas()
def _add(
    f: Factors, B: MatrixLike, E: MatrixLike, method: str, options: UpdateOptions, *, columns: bool
) -> Factors:
    check_choice("method", method, Method)
    f, [B, E] = _checked(f, B=B, E=E)
    checks.check_stackable(B, E, columns=columns)
    residuals = options.pop("residuals", False)
    default_tol = _REFINED_TOLERANCE if method == "rr-refined" else _full_accuracy(B)
    context = _checked_context(_rank_of(f), default_tol, **options)
    update = SCHEMES[method]
    if columns:
        result = update(f.H, B.H, E.H, context).H
        A = Stacked([B.H, E.H]).H
    else:
        result = update(f, B, E, context)
        A = Stacked([B, E])
    if method != "fold-in":  # Folding in promises to leave the old vectors as they are.
        fix_signs(result)
    return _with_diagnostics(result, A, context, residuals)


def _checked(f: Factors, **matrices: MatrixLike) -> tuple[Factors, list[Operator]]:
    """``f`` and the matrices in one type. The first matrix is the one that ``f`` describes."""
    checks.check_factors(f)
    operators = checks.as_operators(f.u.dtype, f.v.dtype, **matrices)
    checks.check_same_shape(f, next(iter(matrices)), operators[0])
    return converted(f, operators[0].dtype), operators


def _rank_of(f: Factors) -> int:
    return f.max_rank or max(f.rank, 1)


def _full_accuracy(A: Operator) -> float:
    return 1e-4 if np.finfo(A.dtype).bits == 32 else 1e-10


def _checked_context(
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
) -> SolverContext:
    if unknown:
        raise TypeError(f"unknown option {next(iter(unknown))!r}")
    rank = default_rank if rank is None else rank
    r = rank if r is None else r
    check_count("rank", rank)
    check_count("r", r)
    check_count("max_steps", max_steps, least=0)
    checks.check_tolerance(tol)
    check_choice("sketch", sketch, Sketch)
    return SolverContext(
        rank=int(rank),
        tol=tol or default_tol,
        rng=np.random.default_rng(seed),
        r=int(r),
        sketch=sketch,
        max_steps=max_steps,
    )


def _with_diagnostics(f: Factors, A: Operator, context: SolverContext, residuals: bool) -> Factors:
    """``f`` with the statistics of its solvers, and a warning if one of them gave up."""
    if context.unconverged:
        warnings.warn(
            f"the residual is {max(context.unconverged):.1e}, above tol={context.tol:.1e}: "
            "raise tol or max_steps, or work in double precision",
            ConvergenceWarning,
            stacklevel=5,
        )
    return replace(
        f,
        max_rank=context.rank,
        iterations=dict(context.iterations),
        converged=not context.unconverged,
        residuals=measure_residuals(f, A) if residuals else None,
    )
