"""What an algorithm is and how one is run, with the baseline, SRFO+, exact and the lower bound."""
