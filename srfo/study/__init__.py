"""The study: its instances, its pages and the driver that runs its notebooks."""
