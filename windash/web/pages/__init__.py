"""One module for each page, and for sections that have callbacks of their own."""
