"""Finding covers, and bounding how shallow they can be."""
