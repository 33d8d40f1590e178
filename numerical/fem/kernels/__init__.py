"""The element, and the compiled loops over elements and fronts."""
