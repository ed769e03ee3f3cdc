"""Reads documents, which may be a stranger's. Nothing that a document names is ever opened."""
