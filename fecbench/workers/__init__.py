"""Starts and watches the workers, and carries requests to them. It knows no statistics."""
