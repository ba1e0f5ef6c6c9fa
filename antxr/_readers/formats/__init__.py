"""From a file's bytes to arrays or cells."""
