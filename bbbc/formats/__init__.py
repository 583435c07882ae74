"""Instance files: `text` turns bytes into lines and numbers, `benchmark` and `table` parse them."""
