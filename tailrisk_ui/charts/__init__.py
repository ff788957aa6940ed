"""The kinds of chart that topics share."""
