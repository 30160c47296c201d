"""What a notebook imports: runs, metrics, tests, designs, instances, and the page and lab kits."""
