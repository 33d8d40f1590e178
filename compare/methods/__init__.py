"""One model, several methods: a difference is numerical error, so there is a verdict."""
