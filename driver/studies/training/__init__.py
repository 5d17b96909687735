"""A case's [surrogate] table, the training that it asks for, and the evidence for the report."""
