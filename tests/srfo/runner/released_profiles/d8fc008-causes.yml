# One change at a time between the literal and the shared reading.
13_causes: {search: true}
