"""Records, arrays and the commit that binds them. This package knows no mathematics."""
