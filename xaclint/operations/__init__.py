"""The updates that a schema admits: automata, slots and sets of operations."""
