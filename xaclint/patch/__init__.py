"""From operations to rules, from rules to edits of the text, and from edits to a file."""
