"""One case solved, with what was assumed and what that costs."""
