"""Speech to action: recordings, a real recogniser, this server and the real agent's calls."""
