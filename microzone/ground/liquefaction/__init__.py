"""Whether saturated sand liquefies, from blow counts and cones, and what follows if it does."""
