"""Files and Yahoo in, prices and holdings out. It knows no model."""
