"""Takes a checked job through the kernels, here or on an executor."""
