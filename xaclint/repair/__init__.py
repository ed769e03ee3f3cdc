"""Which grants to withdraw, and the text edits that withdraw them."""
