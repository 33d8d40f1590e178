"""Material laws. Each owns its constants, its internal variables and its test of yield."""
