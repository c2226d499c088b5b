"""The method for few edges, which holds no p x p array."""
