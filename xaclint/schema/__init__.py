"""From DTD and XSD files to the normal form and the operations it admits."""
