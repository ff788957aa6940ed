"""Where each series comes from: a file, the sample, or Yahoo."""
