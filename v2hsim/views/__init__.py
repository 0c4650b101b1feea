"""Results as people see them: sentences, tables, plots, the report and the explorer."""
