"""What devices are made of: loss curves, cells, lag, time, records, compilation and errors."""
