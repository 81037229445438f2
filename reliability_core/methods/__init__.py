"""Questions asked of an evaluator: convergence, the Unified Method and Tan 45."""
