"""The reading of cells: headers, numbers, dates, and the rules that they must meet."""
