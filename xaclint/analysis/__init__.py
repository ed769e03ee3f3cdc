"""What allowed steps can achieve. Nothing here reads or writes a file."""
