"""One module for each model: its assumptions, the inputs it reads, the cases it takes."""
