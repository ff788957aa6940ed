"""Results in plain sentences. They are text, never Markdown or HTML."""
