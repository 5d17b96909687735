"""Small-strain solids in quadratic quadrilaterals and bricks."""
