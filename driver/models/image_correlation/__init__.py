"""Photographs of speckled coupons as a model: correlation settings to strain, modulus and strength."""
