"""A search's result on disk, and the tables of what runs when: schedules and progress."""
