"""Every hatchery stock on the coast, each reconstructed as `cvchinook.reconstruct` would."""
