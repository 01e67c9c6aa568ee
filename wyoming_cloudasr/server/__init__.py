"""The Wyoming side: the listener, its connections, and what the server announces."""
