"""The design questions: what spacing, length, surcharge and staging meet a specification."""
