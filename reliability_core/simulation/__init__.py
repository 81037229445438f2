"""Model to indices: outage histories, dispatch and accumulation."""
