"""What executes notebooks: profiles, papermill, the record, the public suite and the handouts."""
