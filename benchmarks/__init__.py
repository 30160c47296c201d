"""Speed and quality, measured side by side. Each benchmark prints Markdown tables."""
