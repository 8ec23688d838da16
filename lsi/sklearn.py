"""A scikit-learn transformer whose SVD is updated as samples and features arrive."""

from typing import Self

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags, check_array, check_random_state
from sklearn.utils.sparsefuncs import mean_variance_axis
from sklearn.utils.validation import check_is_fitted, validate_data

from lsi.settings import Method, check_choice, check_count
from lsi.svd import Factors, add_rows, truncated_svd
from lsi.svd.checks import MatrixLike
from lsi.svd.dense import Array
from lsi.svd.factors import sign_fixers, with_zero_columns

_ACCEPTED = {"accept_sparse": "csr", "dtype": [np.float64, np.float32]}


class IncrementalTruncatedSVD(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """``TruncatedSVD`` with a ``partial_fit``, whose batches may be tiny and may add features.

    The data is not centred, so sparse input stays sparse. Every sample is kept, because an update
    that corrects its own drift needs products with the whole matrix.

    Parameters
    ----------
    n_components : int
        The width of the output. Components that the data does not support yet are zero.
    method, tol
        As in ``lsi.svd.add_rows``.
    random_state : int, RandomState or None
        Seeds the solvers. The default is fixed, so that results repeat.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features_in_)
    singular_values_, explained_variance_, explained_variance_ratio_ : arrays (n_components,)
    factors_ : lsi.svd.Factors, of the samples x features matrix seen so far
    n_samples_seen_, n_features_in_, feature_names_in_ : as elsewhere in scikit-learn
    """

    def __init__(
        self,
        n_components: int = 2,
        *,
        method: Method = "rr-refined",
        tol: float | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: MatrixLike, y: object = None) -> Self:
        """Forget any earlier samples, and factorise ``X``."""
        self._check_parameters()
        X = validate_data(self, X, copy=True, **_ACCEPTED)
        f = truncated_svd(X, self.n_components, tol=self.tol, seed=self._seed())
        return self._set_fitted_attributes(X, f)

    def partial_fit(self, X: MatrixLike, y: object = None) -> Self:
        """Add samples. Features past the known ones are new, and zero in the earlier samples."""
        if not hasattr(self, "factors_"):
            return self.fit(X)
        self._check_parameters()
        new = check_array(X, estimator=self, accept_sparse="csr", dtype=self._seen.dtype)
        extra = new.shape[1] - self.n_features_in_
        if extra > 0:
            self._check_names_extend(X)
        else:
            validate_data(self, X, skip_check_array=True, reset=False)
        old = _widened(self._seen, extra)
        f = with_zero_columns(self.factors_, extra)
        f = add_rows(
            f, old, new, self.method, rank=self.n_components, tol=self.tol, seed=self._seed()
        )
        if extra:  # Only now, so that a rejected batch changes nothing.
            validate_data(self, X, skip_check_array=True)
        return self._set_fitted_attributes(_stacked(old, new), f)

    def transform(self, X: MatrixLike) -> Array:
        """Project samples on the components."""
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, **_ACCEPTED)
        projected: Array = X @ self.components_.T.astype(X.dtype, copy=False)
        return projected

    def inverse_transform(self, X: MatrixLike) -> Array:
        """Map projected samples back to the features, as a dense array."""
        check_is_fitted(self)
        restored: Array = check_array(X) @ self.components_
        return restored

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _set_fitted_attributes(self, seen: MatrixLike, f: Factors) -> Self:
        missing = (0, self.n_components - f.rank)
        self._seen: MatrixLike = seen
        self.factors_: Factors = f
        self.n_samples_seen_ = seen.shape[0]
        self._n_features_out = self.n_components
        # As in TruncatedSVD, each component's largest entry is positive, so it keeps its sign.
        self.components_ = np.pad((f.v * sign_fixers(f.v)).T, (missing, (0, 0)))
        self.singular_values_ = np.pad(f.s, missing)
        self.explained_variance_ = np.pad((f.u * f.s).var(axis=0), missing)
        total_variance = _feature_variances(seen).sum()
        self.explained_variance_ratio_ = self.explained_variance_ / (total_variance or np.inf)
        return self

    def _check_parameters(self) -> None:
        check_count("n_components", self.n_components)
        check_choice("method", self.method, Method)

    def _check_names_extend(self, X: MatrixLike) -> None:
        known = list(getattr(self, "feature_names_in_", []))
        if list(getattr(X, "columns", known))[: len(known)] != known:
            raise ValueError(
                "the known features must come first, in their order, and new ones last"
            )

    def _seed(self) -> int:
        return int(check_random_state(self.random_state).randint(2**31 - 1))


def _widened(matrix: MatrixLike, extra: int) -> MatrixLike:
    if not sparse.issparse(matrix):
        return np.pad(matrix, ((0, 0), (0, extra)))
    shape = (matrix.shape[0], matrix.shape[1] + extra)
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=shape)


def _stacked(top: MatrixLike, bottom: MatrixLike) -> MatrixLike:
    if sparse.issparse(top) or sparse.issparse(bottom):
        return sparse.vstack([sparse.csr_array(top), sparse.csr_array(bottom)])
    return np.vstack([top, bottom])


def _feature_variances(samples: MatrixLike) -> Array:
    variances: Array
    if sparse.issparse(samples):
        _, variances = mean_variance_axis(samples, 0)
    else:
        variances = samples.var(axis=0)
    return variances
