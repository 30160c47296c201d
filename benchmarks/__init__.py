"""Speed, as ratios measured side by side. Each benchmark prints one Markdown table."""
