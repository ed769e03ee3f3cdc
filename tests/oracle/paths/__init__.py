"""The model for policies with paths and guards. Its names have no prefix or namespace."""
