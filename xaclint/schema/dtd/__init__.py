"""Reads DTDs with expat, and closes the gaps where expat is silent or unsafe."""
