"""Running a model: on which processes, with what record, and with what shown meanwhile."""
