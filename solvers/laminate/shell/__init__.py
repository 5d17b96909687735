"""The layered, shear-deformable shell."""
