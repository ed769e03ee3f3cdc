"""Finds, proves and repairs leaks in write-access policies for XML schemas."""
