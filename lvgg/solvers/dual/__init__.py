"""The two methods for many edges, which work on the dense dual."""
