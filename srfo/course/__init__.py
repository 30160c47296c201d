"""The course: the labs' kit, their marking, and what a teacher hands out."""
