"""One cell, or one column of cells: numbers, dates, ages, words and units."""
