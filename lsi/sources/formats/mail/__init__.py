"""Mail: a document for each message, with the text of its attachments.

``recognition`` tells mail from other text, and ``reader`` reads it: ``mailbox`` cuts a file into
messages, ``mime`` parses one, and ``contents`` joins its ``bodies`` and ``attachments``.
"""
