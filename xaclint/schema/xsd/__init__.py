"""The XML Schema front end. `reader.read_xsd` is its entry point."""
