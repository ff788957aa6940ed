"""A whole study, as one HTML report or one workbook."""
