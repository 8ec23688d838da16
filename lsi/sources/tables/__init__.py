"""Files that hold many documents, as the rows of a table or as JSON objects.

``rows`` turns rows into records, once ``headers`` has found the field names. ``documents`` turns
records into documents, once ``fields`` has chosen the id, the title and the text. ``cells`` makes
the other fields searchable.
"""
