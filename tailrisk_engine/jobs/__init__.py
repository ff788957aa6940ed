"""Long work as stored tasks, on any workers. It knows nothing of markets."""
