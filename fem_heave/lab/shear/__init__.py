"""Strength and shear stiffness from compression, shear and cyclic tests."""
