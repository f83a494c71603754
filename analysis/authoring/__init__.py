"""What a notebook calls to write its paper."""
