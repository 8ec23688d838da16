"""A JSON API over an index, and the page that uses it."""

from lsi.server.app import create_app

__all__ = ["create_app"]
