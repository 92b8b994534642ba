"""The forces that users name, and how each becomes a kernel with its numbers."""
