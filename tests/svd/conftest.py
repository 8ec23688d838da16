import pytest
from scipy import io, sparse


@pytest.fixture(scope="session")
def paper_matrix(shared):
    def load(name):
        path = shared("LSI_MATRICES", f"{name}.mat")
        return sparse.csr_array(io.loadmat(path)[name], dtype=float)

    return load
