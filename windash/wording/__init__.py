"""Results and notes as sentences, the same for the pages, the report and the commands."""
