"""`find_cover` for every size: codes on blocks for far pairs, and words that repeat."""
