"""Real documents that show a route at work."""
