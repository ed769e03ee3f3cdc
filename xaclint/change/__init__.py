"""From two documents to the steps that lead from one to the other. Start at `documents.py`."""
