"""What the Excel add-in and the Calc extension share."""
