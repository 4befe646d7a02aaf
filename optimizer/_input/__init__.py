"""Text and tables, read as people save them."""
