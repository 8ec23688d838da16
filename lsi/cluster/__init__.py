"""Writing an index with the help of a Dask cluster. Nothing else imports Dask."""
