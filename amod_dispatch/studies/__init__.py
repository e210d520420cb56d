"""Many runs side by side: comparisons, fleet sizing, study files and the paper's experiments."""
