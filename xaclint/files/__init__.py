"""Text and spans, the confined reader and catalogs."""
