"""A slow, plain model of what a policy means. It shares no code and no method with xaclint."""
