"""What allowed steps can achieve. Nothing here reads a file or words a message."""
