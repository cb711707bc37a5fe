"""What the sections on heavy_routes and best_routes share."""
