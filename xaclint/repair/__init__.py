"""Which grants to withdraw, or to add: one module a strategy. Nothing here touches text."""
