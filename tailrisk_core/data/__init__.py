"""Where prices come from, and how they become aligned returns."""
