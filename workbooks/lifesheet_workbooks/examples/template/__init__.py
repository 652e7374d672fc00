"""The input sheets of a valuation workbook, with lists and help, made from the readers' declarations."""
