"""Many runs side by side: comparisons, and the paper's experiments."""
