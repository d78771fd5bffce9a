"""Results as Plotly figures, tables and sentences, shared by the pages and the report."""
