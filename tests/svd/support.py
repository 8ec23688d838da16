import numpy as np

DTYPES = [np.float32, np.float64, np.complex64, np.complex128]


def gaussian(shape, dtype=float, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def with_spectrum(shape, values, dtype=float, seed=0):
    wide = np.result_type(dtype, float)
    u, v = (
        np.linalg.qr(gaussian((n, len(values)), wide, seed + i))[0] for i, n in enumerate(shape)
    )
    return (u * values @ v.conj().T).astype(dtype)


def true_values(A):
    A = A.toarray() if hasattr(A, "toarray") else A
    return np.linalg.svd(A.astype(np.result_type(A, float)), compute_uv=False)


def value_error(f, true):
    return np.abs(f.s / true[: f.rank] - 1).max()


def product(f):
    return f.u * f.s @ f.v.conj().T


def off_orthonormal(f):
    return max(np.abs(q.conj().T @ q - np.eye(f.rank)).max(initial=0) for q in (f.u, f.v))


def digits(dtype):
    """An error that is small for this type."""
    return 2e-4 if np.finfo(dtype).bits == 32 else 1e-9
