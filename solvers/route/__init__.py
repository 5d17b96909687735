"""Where a pipeline on the seabed buckles sideways, and how much of the line feeds into each buckle."""
