"""The steps that one policy permits and another does not. No I/O and no wording."""
