"""From YAML to rules, and from rules to permissions."""
