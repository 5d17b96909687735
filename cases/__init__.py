"""The shipped example cases, one directory each."""
