"""The controller, read from the data: set points, control curves, response time and changes."""
