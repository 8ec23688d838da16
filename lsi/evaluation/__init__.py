"""Retrieval quality on judged collections.

``collections`` loads documents and ``topics`` (queries with their judgments); ``comparison`` and
``growth`` run systems on them; ``measures`` scores the runs; ``report`` and ``plot`` show the
result. Nothing is imported here, so that reading a file of queries stays quick.
"""
