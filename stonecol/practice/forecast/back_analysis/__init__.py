"""The values of chosen inputs that best explain the readings, and how well they are known."""
