"""The files of the public benchmark libraries, and the factory case of 2020."""
