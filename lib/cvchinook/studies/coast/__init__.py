"""Every hatchery stock on the coast, each reconstructed by the rules of `any_stock`."""
