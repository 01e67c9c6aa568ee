"""One utterance from audio to text: routing, failover, deadlines, health and usage."""
