"""What a study finds, and the files and text that carry it."""
