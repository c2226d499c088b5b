"""What every layer uses: checks, whole-file writes, limits on memory and threads, and messages."""
