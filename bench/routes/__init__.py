"""What the sections on heavy_routes share."""
