"""A repository: its files, settings and accepted findings."""
